// A real Phaser game that is stepped by hand, and a world beside it.
import { addEntity, createWorld } from 'bitecs'
import { registerTransforms, transformSystem, validateTransforms } from 'bitecs-transforms'
import { addTransform2d } from 'bitecs-transforms/2d'
import { linkPhaser, pullFromPhaserSystem, pushToPhaserSystem } from 'bitecs-transforms/phaser'
import Phaser4 from 'phaser'
import Phaser3 from 'phaser-3.90'
import { SIZE } from './pictures.js'

const PHYSICS = { arcade: {}, matter: { gravity: { x: 0, y: 0 } } }
const FRAME = 1000 / 60 + 1e-6

export async function startGame(version, renderer = 'CANVAS') {
  const Phaser = version === '4' ? Phaser4 : Phaser3
  const config = { type: Phaser[renderer], width: SIZE, height: SIZE, banner: false, audio: { noAudio: true } }
  const game = await new Promise((postBoot) => new Phaser.Game({ ...config, callbacks: { postBoot } }))
  game.loop.stop()
  // A flag that shows any turn or flip.
  for (const key of ['ship', 'turret']) {
    const texture = game.textures.createCanvas(key, 32, 16)
    for (const [colour, ...rectangle] of [
      ['#246', 0, 0, 32, 16],
      ['#f11', 24, 0, 8, 16],
      ['#1f1', 0, 0, 20, 5],
    ])
      Object.assign(texture.context, { fillStyle: colour }).fillRect(...rectangle)
    texture.refresh()
  }
  let [time, scenes] = [0, 0]
  const step = (count = 1) => {
    while (count-- > 0) game.step((time += FRAME), FRAME)
  }
  step()
  return { game, step, addScene: (methods) => game.scene.add(`${scenes++}`, { physics: PHYSICS, ...methods }, true) }
}

export function createGameWorld() {
  const [world, warnings] = [createWorld(), []]
  const options = { capacity: 100, jointCapacity: 16, featureMemory: 2 ** 16 }
  const components = registerTransforms(world, { ...options, onWarning: ({ code }) => warnings.push(code) })
  function add(values, object, direction) {
    const eid = addEntity(world)
    addTransform2d(world, eid, values)
    if (object) linkPhaser(world, eid, object, { direction })
    return eid
  }
  const sync = () => pushToPhaserSystem(transformSystem(pullFromPhaserSystem(world)))
  const findings = () => [...warnings, ...validateTransforms(world).map(({ code }) => code)]
  return { ...components, world, add, sync, findings }
}

export const matrixOf = (object) => [...object.getWorldTransformMatrix().matrix.slice(0, 6)]

export function expectNear(what, actual, wanted, tolerance = 5e-3) {
  const isNear = (value, at) => value === actual[at] || Math.abs(value - actual[at]) <= tolerance
  if (actual.length !== wanted.length || !wanted.every(isNear))
    throw new Error(`${what} is [${actual}], and should be [${wanted}]`)
}
