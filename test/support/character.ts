// A small rig whose joints are found by name, and clips for it.
import { transformSystem } from 'bitecs-transforms'
import { addAnimator, animationSystem, blendClip, createClip, playClip, stopClip } from 'bitecs-transforms/animation'
import { setUp } from './world.js'

export const radians = (degrees) => (degrees * Math.PI) / 180
export const aboutZ = (degrees) => [0, 0, Math.sin(radians(degrees) / 2), Math.cos(radians(degrees) / 2)]

/** Each target's x goes in a line between two values, or holds one. */
export function slide(targets, duration = 1, more = {}) {
  const tracks = Object.entries(targets).map(([target, ends]) => {
    return {
      target,
      component: 'Translation',
      field: 0,
      times: [0, duration],
      values: [ends[0] ?? ends, ends[1] ?? ends],
    }
  })
  return createClip({ tracks, ...more })
}

/** Adds the calls for one animator to a scene from `setUp`. */
export function controls(scene, body) {
  const { world } = scene
  return {
    ...scene,
    body,
    step: (seconds) => transformSystem(animationSystem(world, seconds)),
    play: (clip, options) => playClip(world, body, clip, options),
    blend: (clip, options) => blendClip(world, body, clip, options),
    stop: (clip, options) => stopClip(world, body, clip, options),
    /** Of its X axis about Z, in degrees. */
    angle: (eid) => (180 / Math.PI) * Math.atan2(scene.axis(eid, 0)[1], scene.axis(eid, 0)[0]),
  }
}

/** body > hips > chest > arm. `values` and `extras` are the arm's. */
export function createBody(options, values = {}, extras = {}) {
  const scene = setUp(options)
  const body = scene.spawn()
  const hips = scene.spawn({ parent: body, position: [0, 0, 0] })
  const chest = scene.spawn({ parent: hips })
  const arm = scene.spawn({ parent: chest, ...values }, extras)
  addAnimator(scene.world, body, new Map(Object.entries({ hips, chest, arm })))
  return { ...controls(scene, body), hips, chest, arm, x: (eid) => scene.Translation.x[eid] }
}
