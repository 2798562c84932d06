import { translation } from '../../conformance/matrices.js'
import { setInheritanceRule } from '../../src/update/kernels.js'
import { stateOf } from '../../src/world/state.js'
import { MODES, setUp } from '../support/world.js'

test.each(MODES)(
  "a feature's rule places an entity, and its descendants follow: $backend, $changeDetection",
  (options) => {
    const { world, spawn, update, position } = setUp(options)
    const pinned = spawn({ parent: spawn({ position: [1, 0, 0] }) })
    const leaf = spawn({ position: [0, 1, 0], parent: pinned })
    const { storage, kernels } = stateOf(world)
    const inherit = (eid, out) => new Float32Array(storage.buffer, out, 16).set(translation([0, 0, eid]))
    setInheritanceRule({ storage, kernels }, { inherit })
    storage.customInheritance[0] = 1 << pinned
    update()
    expect(position(leaf)).toEqual([0, 1, pinned])
  },
)
