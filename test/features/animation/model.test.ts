// Random calls on several animators, against a slow reading of docs/animation.md.
import { cloneHierarchy, removeHierarchy, transformSystem } from 'bitecs-transforms'
import {
  addAnimator,
  animationSystem,
  blendClip,
  createClip,
  getClipTime,
  getEndedClips,
  getMorphWeights,
  playClip,
  setAnimatorSpeed,
  setClipTime,
  stopClip,
} from 'bitecs-transforms/animation'
import { expectEqual } from '../../support/equal.js'
import { forSeeds } from '../../support/seeds.js'
import { expectClose, MODES, setUp } from '../../support/world.js'

const DURATION = 2
/** A root with two arms of two nodes. Each has a Translation.x and a morph weight, which rest at these values. */
const PARENTS = [-1, 0, 1, 0, 3]
const REST = [1, 2, 3, 4, 5]
const MASKS = { 1: [1, 2], 3: [3, 4] }

/** Straight lines on some of the nodes. */
function createSource(random) {
  const lines = PARENTS.map(() => (random.chance(0.6) ? [random.between(-9, 9), random.between(-9, 9)] : undefined))
  const tracks = lines.flatMap((values, node) =>
    (values ? ['Translation', 'MorphWeights'] : []).map((component) => ({
      target: `node ${node}`,
      component,
      field: 0,
      times: [0, DURATION],
      values,
    })),
  )
  return { lines, clip: createClip({ tracks, duration: DURATION }) }
}

function fade(layer, target, seconds) {
  Object.assign(layer, { target, left: seconds }, seconds === 0 && { weight: target })
}

function leave(layer, seconds) {
  layer.leaves = true
  fade(layer, 0, layer.weight < 1e-5 ? 0 : seconds)
}

function seek(layer, time) {
  layer.time = layer.loop ? ((time % DURATION) + DURATION) % DURATION : Math.min(Math.max(time, 0), DURATION)
}

/** Returns whether the clip has just ended. */
function advance(layer, seconds) {
  const share = layer.left > 0 ? Math.min(Math.abs(seconds) / layer.left, 1) : 0
  layer.weight += (layer.target - layer.weight) * share
  layer.left *= 1 - share
  seek(layer, layer.time + seconds * layer.speed)
  const { ended } = layer
  if (seconds * layer.speed) layer.ended = !layer.loop && layer.time === (seconds * layer.speed > 0 ? DURATION : 0)
  return layer.ended && !ended
}

function valueOf({ layers }, node) {
  const mix = (below, chosen) => {
    const driving = chosen.filter(({ source }) => source.lines[node])
    const total = driving.reduce((sum, { weight }) => sum + weight, 0)
    const sum = driving.reduce((sum, { source, time, weight }) => {
      const [start, end] = source.lines[node]
      return sum + weight * (start + ((end - start) * time) / DURATION)
    }, 0)
    return (sum + Math.max(1 - total, 0) * below) / Math.max(total, 1)
  }
  const unmasked = mix(
    REST[node],
    layers.filter(({ mask }) => !mask),
  )
  return mix(
    unmasked,
    layers.filter(({ mask }) => MASKS[mask]?.includes(node)),
  )
}

function playRandomCalls(options, random) {
  const { world, spawn, matrix, LocalToParent } = setUp({ ...options, featureMemory: 65_536, jointCapacity: 0 })
  const sources = Array.from({ length: 4 }, () => createSource(random))
  // Sums of these are exact, so that both sides agree on the frame in which something ends.
  const seconds = () => random.pick([0, 0.125, 0.25, 0.75])
  const settings = () => ({ time: seconds(), speed: random.pick([1, 1, 2, -1, 0]), loop: random.chance(0.5) })
  const newLayer = (source) => ({ source, weight: 0, time: 0, speed: 1, loop: true, ended: false })
  const find = (model, source) => model.layers.findLast((layer) => layer.source === source)

  function create() {
    const eids = []
    PARENTS.forEach((parent, node) => eids.push(spawn({ position: [REST[node], 0, 0], parent: eids[parent] ?? top })))
    addAnimator(
      world,
      eids[0],
      new Map(eids.map((eid, node) => [{ name: `node ${node}`, weights: [REST[node]] }, eid])),
    )
    return { eids, layers: [], speed: 1 }
  }

  const top = spawn()
  const models = [create()]
  const calls = [
    (model, source) => {
      const [given, length] = [settings(), seconds()]
      playClip(world, model.eids[0], source.clip, { ...given, fade: length })
      for (const layer of model.layers) leave(layer, length)
      model.layers.push({ ...newLayer(source), ...given })
      fade(model.layers.at(-1), 1, length)
    },
    ...[0, 1, 3].map((mask) => (model, source) => {
      const [weight, length] = [random.pick([0, 0.25, 0.5, 1, 2]), seconds()]
      blendClip(world, model.eids[0], source.clip, { weight, fade: length, mask: mask ? model.eids[mask] : undefined })
      const layer = find(model, source) ?? newLayer(source)
      // Another mask makes it the newest.
      if (mask && mask !== layer.mask) model.layers = model.layers.filter((other) => other !== layer)
      if (!model.layers.includes(layer)) model.layers.push(layer)
      fade(Object.assign(layer, { leaves: false, mask: mask || layer.mask }), weight, length)
    }),
    (model, source) => {
      const length = seconds()
      stopClip(world, model.eids[0], source.clip, { fade: length })
      for (const layer of model.layers) if (layer.source === source) leave(layer, length)
    },
    (model, source) => {
      const [layer, time] = [find(model, source), 4 * seconds()]
      if (!layer) return
      setClipTime(world, model.eids[0], source.clip, time)
      seek(Object.assign(layer, { ended: false }), time)
    },
    (model) => setAnimatorSpeed(world, model.eids[0], (model.speed = random.pick([0, 1, 1, 2, -1]))),
    (model) => {
      const clones = cloneHierarchy(world, model.eids[0])
      const layers = model.layers.map((layer) => ({ ...layer }))
      models.push(random.chance(0.8) ? { ...model, layers, eids: model.eids.map((eid) => clones.get(eid)) } : create())
      if (models.at(-1).layers !== layers) removeHierarchy(world, clones.get(model.eids[0]))
      if (models.length > 3) removeHierarchy(world, models.shift().eids[0])
    },
  ]
  const dropFaded = (model) => (model.layers = model.layers.filter(({ leaves, left }) => !leaves || left > 0))

  for (let frame = 0; frame < 3000; frame++) {
    for (let count = random.pick([0, 1, 2]); count > 0; count--) {
      random.pick(calls)(random.pick(models), random.pick(sources))
      models.forEach(dropFaded)
    }
    transformSystem(animationSystem(world, 0.125))
    for (const model of models) {
      const [owner] = model.eids
      const ended = model.layers.filter((layer) => advance(layer, 0.125 * model.speed))
      dropFaded(model)
      expectEqual(getEndedClips(world).filter(({ entity }) => entity === owner).length, ended.length)
      const wanted = REST.map((_, node) => valueOf(model, node))
      expectClose(
        model.eids.flatMap((eid) => [matrix(eid, LocalToParent)[12], getMorphWeights(world, eid)[0]]),
        wanted.flatMap((value) => [value, value]),
      )
      for (const source of sources)
        expectEqual(getClipTime(world, owner, source.clip), find(model, source)?.time ?? null)
    }
  }
}

test.each(MODES)('%o: any calls give the documented pose, in bounded memory', (options) => {
  forSeeds(1, (random) => playRandomCalls(options, random))
})
