// Animators that play and blend looping clips of many sizes on the Translation of two targets.
import {
  addAnimator,
  animationSystem,
  blendClip,
  createClip,
  getClipTime,
  playClip,
  removeAnimator,
  stopClip,
} from 'bitecs-transforms/animation'
import { expectEqual } from '../../support/equal.js'

const DURATION = 2

/** Each target moves along a zigzag of `keys` points. */
export function defineClip(targets, keys) {
  const times = Array.from({ length: keys }, (_, key) => (DURATION * key) / (keys - 1))
  const pointAt = (target, time) => [1, 2, 3].map((axis) => Math.sin(axis * time + keys + targets.indexOf(target)))
  const tracks = targets.map((target) => {
    return { target, component: 'Translation', times, values: times.flatMap((time) => pointAt(target, time)) }
  })
  function sample(target, time) {
    const key = times.findLastIndex((each) => each <= time)
    const [from, to] = [pointAt(target, times[key]), pointAt(target, times[key + 1])]
    return from.map((value, at) => value + ((to[at] - value) * (time - times[key])) / times[1])
  }
  return { name: `${targets} in ${keys} keys`, targets, tracks, sample }
}

const CLIPS = [
  [['a'], 3],
  [['b'], 4],
  [['a', 'b'], 5],
  [['a'], 120],
  [['b'], 200],
  [['a', 'b'], 300],
]
  .map(([targets, keys]) => defineClip(targets, keys))
  .map((clip) => ({ ...clip, real: createClip({ tracks: clip.tracks }) }))

export function clips(scene) {
  const { world, random } = scene
  /** By node: `targets` by name, `layers` by clip, `rests` by driven node, and the `clips` that it may play. */
  const animators = new Map()
  scene.addAnimator = (node, targets, clips) =>
    animators.set(node, { targets, clips, layers: new Map(), rests: new Map() })

  /** Notes the rest pose of what has come to be driven, and puts back what no longer is. */
  function followLayers({ targets, layers, rests }) {
    const driven = [...layers.keys()].flatMap((clip) => clip.targets.map((name) => targets[name]))
    for (const node of driven) if (node && !rests.has(node)) rests.set(node, node.values.Translation)
    for (const [node, rest] of rests) {
      if (driven.includes(node)) continue
      scene.assign(node, 'Translation', rest)
      rests.delete(node)
    }
  }

  function drop(node) {
    if (!animators.has(node)) return
    animators.get(node).layers.clear()
    followLayers(animators.get(node))
    animators.delete(node)
  }

  /** Two animators never share a target: the manual does not say which would win. */
  function add() {
    const taken = [...animators.values()].flatMap(({ targets }) => Object.values(targets))
    const node = scene.pick((each) => !animators.has(each))
    const isFree = (each) => !taken.includes(each)
    const a = scene.pick((each) => isFree(each) && each.isAtOrUnder(node))
    const b = scene.pick((each) => isFree(each) && each !== a)
    if (!node || !a || !b) return false
    const run = () => addAnimator(world, node.eid, new Map(Object.entries({ a: a.eid, b: b.eid })))
    if (scene.call('addAnimator', [node, a, b], run, { takesRoom: true }) === 'done')
      scene.addAnimator(node, { a, b }, CLIPS)
  }

  const onAnimator = (play) => () => {
    const node = scene.pick((each) => animators.has(each))
    if (!node) return false
    const animator = animators.get(node)
    play(node, animator.layers, random.pick(animator.clips), animator)
    followLayers(animator)
  }

  const start = (call) =>
    onAnimator((node, layers, clip, { targets }) => {
      const options = {
        time: random.between(0, DURATION),
        ...(call === blendClip && { weight: random.between(0.2, 1) }),
      }
      const run = () => call(world, node.eid, clip.real, options)
      if (scene.call(call.name, [node, clip.name, options], run, { takesRoom: true }) !== 'done') return
      if (clip.targets.some((name) => !targets[name]?.isAlive)) scene.allowedWarnings.add('no-target')
      if (call === playClip) layers.clear()
      layers.set(clip, { weight: 1, ...options })
    })

  function stop(node, layers) {
    const clip = random.pick([...layers.keys(), undefined])
    scene.call('stopClip', [node, clip?.name], () => stopClip(world, node.eid, clip?.real))
    if (clip) layers.delete(clip)
    else layers.clear()
  }

  function remove(node) {
    scene.call('removeAnimator', [node], () => removeAnimator(world, node.eid))
    drop(node)
  }

  /** A sum of weights over 1 is scaled down, and one under 1 is made up with the rest pose. */
  function pose({ targets, layers, rests }) {
    for (const [name, node] of Object.entries(targets)) {
      if (!rests.has(node) || !node.isAlive) continue
      const parts = [...layers]
        .filter(([clip]) => clip.targets.includes(name))
        .map(([clip, { time, weight }]) => [clip.sample(name, time), weight])
      const sum = parts.reduce((total, [, weight]) => total + weight, 0)
      parts.push([rests.get(node), Math.max(0, 1 - sum)])
      const along = (axis) => parts.reduce((total, [value, weight]) => total + value[axis] * weight, 0)
      scene.assign(
        node,
        'Translation',
        [0, 1, 2].map((axis) => along(axis) / Math.max(1, sum)),
      )
      scene.count('pose')
    }
  }

  function animate(seconds) {
    scene.call('animationSystem', [seconds], () => animationSystem(world, seconds))
    for (const [node, animator] of animators) {
      if (node.isPrefab) continue
      for (const layer of animator.layers.values()) layer.time = (layer.time + seconds) % DURATION
      pose(animator)
    }
  }

  return {
    actions: {
      addAnimator: [4, add],
      playClip: [5, start(playClip)],
      blendClip: [3, start(blendClip)],
      stopClip: [2, onAnimator(stop)],
      removeAnimator: [1, onAnimator(remove)],
      clonePlaying: [2, () => scene.clone(scene.pick((node) => animators.get(node)?.layers.size > 0))],
      animateInStep: [4, () => scene.isStepping && animate(random.between(0.05, 0.4))],
    },
    mustSee: ['pose', 'cloned clip', 'playClip refused', 'blendClip refused', 'cloneHierarchy refused'],
    animate,
    removed: (node) => animators.delete(node),
    cloned(copies) {
      for (const [source, copy] of copies) {
        if (!animators.has(source)) continue
        const { targets, clips, layers, rests } = animators.get(source)
        if (layers.size > 0) scene.count('cloned clip')
        animators.set(copy, {
          clips,
          targets: Object.fromEntries(Object.entries(targets).map(([name, node]) => [name, copies.get(node)])),
          layers: new Map([...layers].map(([clip, layer]) => [clip, { ...layer }])),
          rests: new Map([...rests].flatMap(([node, rest]) => (copies.has(node) ? [[copies.get(node), rest]] : []))),
        })
      }
    },
    check() {
      for (const [node, { clips, layers }] of animators) {
        const playing = clips.map((clip) => getClipTime(world, node.eid, clip.real) !== null)
        expectEqual(
          playing,
          clips.map((clip) => layers.has(clip)),
        )
      }
    },
  }
}
