import { createClip } from 'bitecs-transforms/animation'
import { CommandList } from '../../../src/features/animation/commands.js'
import { createAnimationTwin } from '../../../src/features/animation/js/kernel.js'
import { BINARY } from '../../../src/features/animation/kernel.generated.js'
import { Playback } from '../../../src/features/animation/playback.js'
import { Rigs } from '../../../src/features/animation/rig.js'
import { startKernel } from '../../../src/update/kernels.js'
import { arenaOf } from '../../../src/world/features.js'
import { stateOf } from '../../../src/world/state.js'
import { BACKENDS, setUp } from '../../support/world.js'

test.each(BACKENDS)('%o: a pose is blended in a world with no entities', (options) => {
  const state = stateOf(setUp(options).world)
  const owner = arenaOf(state).root
  const rig = new Rigs(owner, state.storage).of(['face'])
  const commands = new CommandList(owner, state.settings)
  const playbacks = [
    [4, 8],
    [8, 0],
  ].map((values, serial) => {
    const clip = createClip({ tracks: [{ target: 'face', component: 'MorphWeights', times: [0], values }] })
    const playback = new Playback(rig.acquire(clip, owner), owner, serial)
    commands.reserveFor(owner, rig)
    playback.fadeTo(0.25, 0)
    return playback
  })
  const [rest, slots, out] = [owner.floats(8, 'rest').fill(2), owner.words(2, 'slots'), owner.floats(2, 'pose')]
  slots[1] = out.byteOffset
  commands.begin(1, false)
  commands.add(playbacks, { restAddress: rest.byteOffset, slotsAddress: slots.byteOffset, canPlayDirectly: false })
  startKernel(state, BINARY, () => createAnimationTwin(state.storage)).run(0, 1, commands.batches.address)
  expect([...out]).toEqual([4, 3])
})
