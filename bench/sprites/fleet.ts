// Runs in a browser: the main thread's time for a frame of ships that move and turn, each with three turning turrets.

import { addEntity, createWorld, type EntityId, type World } from 'bitecs'
import { registerTransforms, transformSystem } from 'bitecs-transforms'
import { addTransform2d } from 'bitecs-transforms/2d'
import { elapsed, median } from '../timing.js'

/** Sprites are numbered ship by ship: the hull, and then its turrets. */
export const PER_SHIP = 4
/** Pixels. Only the first ship is in view, so that a software GPU has next to nothing to fill. */
export const VIEW = 16
export const SPRITE_SIZE = 8
const FRAMES = 160

export const mountOf = (sprite: number): [x: number, y: number] => [4 * (sprite % PER_SHIP) - 8, 3]
const xOf = (sprite: number, frame: number): number => 8 + 10 * (sprite % 400) + frame / 100
const yOf = (sprite: number, frame: number): number => 8 + 40 * Math.floor(sprite / 400) - frame / 100
const angleOf = (sprite: number, frame: number): number => (sprite % 7) + frame / 50

interface Movable {
  x: number
  y: number
  rotation: number
}

export interface Fleet {
  write(frame: number): void
  update?(): unknown
  push?(): unknown
}

export interface Stage {
  readonly gl: WebGLRenderingContext
  render(): void
  /** The first column and the translation of the matrix that the engine has for a sprite. */
  placeOf(sprite: number): readonly number[]
}

/** Medians in milliseconds, of the writes, the update, the push and the render, and of their sum. */
export type FleetTimes = Record<'moving' | 'idle', { readonly steps: number[]; readonly total: number }>

export function moveObjects(objects: readonly Movable[]): Fleet {
  return {
    write(frame): void {
      for (let sprite = 0; sprite < objects.length; sprite++) {
        const object = objects[sprite]
        object.rotation = angleOf(sprite, frame)
        if (sprite % PER_SHIP > 0) continue
        object.x = xOf(sprite, frame)
        object.y = yOf(sprite, frame)
      }
    },
  }
}

export function moveEntities<Thing>(
  objects: readonly Thing[],
  link: (world: World, eid: EntityId, object: Thing) => void,
  push: (world: World) => unknown,
): Fleet {
  const world = createWorld()
  const { Translation, RotationEulerXYZ } = registerTransforms(world)
  const eids = objects.map(() => addEntity(world))
  eids.forEach((eid, sprite) => {
    const turret = sprite % PER_SHIP
    addTransform2d(world, eid, turret > 0 ? { position: mountOf(sprite), parent: eids[sprite - turret] } : {})
    link(world, eid, objects[sprite])
  })
  return {
    write(frame): void {
      for (let sprite = 0; sprite < eids.length; sprite++) {
        const eid = eids[sprite]
        RotationEulerXYZ.z[eid] = angleOf(sprite, frame)
        if (sprite % PER_SHIP > 0) continue
        Translation.x[eid] = xOf(sprite, frame)
        Translation.y[eid] = yOf(sprite, frame)
      }
    },
    update: () => transformSystem(world),
    push: () => push(world),
  }
}

function checkPlaces(stage: Stage, count: number, frame: number): void {
  for (let sprite = 0; sprite < count; sprite++) {
    const hull = sprite - (sprite % PER_SHIP)
    const heading = angleOf(hull, frame)
    const [x, y] = sprite === hull ? [0, 0] : mountOf(sprite)
    const angle = sprite === hull ? heading : heading + angleOf(sprite, frame)
    const wanted = [
      Math.cos(angle),
      Math.sin(angle),
      xOf(hull, frame) + x * Math.cos(heading) - y * Math.sin(heading),
      yOf(hull, frame) + x * Math.sin(heading) + y * Math.cos(heading),
    ]
    const actual = stage.placeOf(sprite)
    if (wanted.every((value, at) => Math.abs(value - actual[at]) < 5e-3)) continue
    throw new Error(`Sprite ${sprite} has ${actual.join(', ')} in place of ${wanted.join(', ')}.`)
  }
}

export async function timeFleet(fleet: Fleet, stage: Stage, count: number): Promise<FleetTimes> {
  const { gl } = stage
  const pixel = new Uint8Array(4)
  let frame = 0
  async function time(write: () => void): Promise<FleetTimes['idle']> {
    const steps = [write, () => fleet.update?.(), () => fleet.push?.(), () => stage.render()]
    const samples: number[][] = []
    while (samples.length < FRAMES) {
      await new Promise(requestAnimationFrame)
      samples.push(steps.map(elapsed))
      // Also waits for the GPU, whose backlog would otherwise stall later frames.
      gl.readPixels(VIEW / 2, VIEW / 2, 1, 1, gl.RGBA, gl.UNSIGNED_BYTE, pixel)
      if (pixel[0] === 0) throw new Error('The first ship was not drawn.')
    }
    const warm = samples.slice(FRAMES / 2)
    return {
      steps: steps.map((_, step) => median(warm.map((sample) => sample[step]))),
      total: median(warm.map((sample) => sample.reduce((sum, part) => sum + part))),
    }
  }
  const times = { moving: await time(() => fleet.write(++frame)), idle: await time(() => {}) }
  checkPlaces(stage, count, frame)
  return times
}
