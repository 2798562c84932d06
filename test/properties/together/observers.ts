// Observers that call helpers, and for stretches of time throw.
import { observe, onAdd, onRemove } from 'bitecs'
import { getChildren, getParent } from 'bitecs-transforms'
import { ObserverError } from './scene.js'

const OBSERVED = ['Translation', 'LocalToWorld', 'Parent', 'LocalToParent', 'Child', 'NonUniformScale']
const CALLS = ['addTransform', 'setParent', 'keepWorld', 'cloneHierarchy', 'tag', 'untag', 'transformSystem']

export function observers(scene) {
  const { world, real, random } = scene
  // A helper takes in raw writes, which would hide a fault in finding them if it were always called.
  const reads = random.chance(0.5)
  let isReleasing = false

  function react(eid) {
    if (reads && !isReleasing) {
      getParent(world, eid)
      getChildren(world, eid)
    }
    if (!scene.trap?.isSet || random.chance(0.5)) return
    scene.trap = { isSet: false, hasSprung: true }
    throw new ObserverError()
  }
  const stops = OBSERVED.flatMap((name) => [onAdd, onRemove].map((hook) => observe(world, hook(real[name]), react)))

  return {
    actions: { toggleThrowing: [3, () => void (scene.observersThrow = !scene.observersThrow)] },
    mustSee: [...CALLS, 'restoreSnapshot', 'releaseTransforms'].map((name) => `${name} threw`),
    releasing: () => (isReleasing = true),
    released: () => stops.forEach((stop) => stop()),
  }
}
