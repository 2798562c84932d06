// Fixed steps, with any other action inside them, and interpolation.
import { computeLocalToWorld } from 'bitecs-transforms'
import {
  addInterpolation,
  interpolationSystem,
  removeInterpolation,
  runFixedStep,
  skipInterpolation,
} from 'bitecs-transforms/motion'
import { Quaternion } from 'three'
import { worldMatrix } from './node.js'

const mix = (from, to, alpha) => from + (to - from) * alpha
const blendScale = (from, to, alpha) =>
  to.map((end, at) => Math.sign(end) * mix(Math.abs(from[at]), Math.abs(end), alpha))
const BLENDS = {
  Translation: (from, to, alpha) => to.map((end, at) => mix(from[at], end, alpha)),
  Rotation: (from, to, alpha) => new Quaternion(...from).slerp(new Quaternion(...to), alpha).toArray(),
  Scale: blendScale,
  NonUniformScale: blendScale,
}

export function motion(scene) {
  const { world, real, random } = scene
  /** By interpolated node: the parent that it was last stepped or shown under. */
  const parents = new Map()

  scene.isInterpolated = (node) => parents.has(node)

  /** One that was given another parent is shown at its true place. */
  function followParents() {
    for (const [node, parent] of parents) if (node.parent !== parent) start(node)
  }

  function start(node) {
    parents.set(node, node.parent)
    node.before = {}
  }

  function checkTrueValues() {
    for (const node of scene.nodes) {
      for (const name in BLENDS) {
        if (!node.values[name]) continue
        const actual = Object.values(real[name]).map((field) => field[node.eid])
        scene.expectClose(`The true ${name} of ${node}`, actual, node.values[name])
      }
    }
  }

  function step() {
    if (scene.isStepping) return false
    scene.inStep(() => {
      for (let count = 0; count < 4; count++) scene.act()
      // Most steps should leave something to blend.
      for (const node of parents.keys()) if (random.chance(0.5)) move(node)
      const node = scene.pick()
      if (node)
        scene.expectClose(`computeLocalToWorld of ${node}`, computeLocalToWorld(world, node.eid), worldMatrix(node))
    })
  }

  /** Chance alone would seldom have an action meet an entity whose arrays hold a blend. */
  function actOnBlend() {
    const node = scene.pick((each) => parents.has(each))
    if (!node || scene.isStepping) return false
    scene.inStep(() => move(node))
    scene.frame()
    for (let count = 0; count < 3; count++) {
      scene.focus = node
      scene.act()
    }
    scene.focus = undefined
  }

  function move(node) {
    const x = random.between(-2, 2)
    scene.call('write Translation.x raw', [node, x], () => real.write(real.Translation.x, node.eid, x))
    scene.assign(node, 'Translation', [x, ...node.values.Translation.slice(1)])
  }

  scene.inStep = (play) => {
    scene.log.push('runFixedStep')
    followParents()
    for (const node of scene.nodes) node.before = { ...node.values }
    runFixedStep(world, () => {
      scene.isStepping = true
      checkTrueValues()
      play()
      scene.isStepping = false
    })
    followParents()
  }

  function edit(call, isInterpolated, model) {
    const node = scene.pick((each) => parents.has(each) === isInterpolated)
    if (!node) return false
    scene.call(call.name, [node], () => call(world, node.eid))
    model(node)
  }

  return {
    actions: {
      step: [7, step],
      actOnBlend: [5, actOnBlend],
      addInterpolation: [5, () => edit(addInterpolation, false, start)],
      removeInterpolation: [1, () => edit(removeInterpolation, true, (node) => void parents.delete(node))],
      skipInterpolation: [1, () => edit(skipInterpolation, true, (node) => void (node.before = {}))],
    },
    mustSee: ['blend'],
    removed: (node) => parents.delete(node),
    cloned: (copies) => copies.forEach((copy, source) => parents.has(source) && start(copy)),
    animate() {
      const alpha = random.between(0.1, 0.9)
      scene.call('interpolationSystem', [alpha], () => interpolationSystem(world, alpha))
      followParents()
      for (const node of scene.nodes) node.shown = parents.has(node) ? { ...node.values } : undefined
      for (const { before, values, shown } of parents.keys()) {
        for (const name in BLENDS) {
          if (!before[name] || !values[name] || before[name] === values[name]) continue
          shown[name] = BLENDS[name](before[name], values[name], alpha)
          scene.count('blend')
        }
      }
    },
  }
}
