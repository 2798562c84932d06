import { linkPhaser, pushToPhaserSystem } from 'bitecs-transforms/phaser'
import * as Phaser from 'phaser'
import { mountOf, moveEntities, moveObjects, PER_SHIP, SPRITE_SIZE, timeFleet, VIEW, type FleetTimes } from './fleet.js'

export type PhaserLayout = 'containers' | 'flat'
type Part = Phaser.GameObjects.Container | Phaser.GameObjects.Image

function startScene(): Promise<Phaser.Scene> {
  return new Promise((resolve) => {
    function create(this: Phaser.Scene): void {
      resolve(this)
    }
    const quiet = { banner: false, audio: { noAudio: true } }
    new Phaser.Game({ type: Phaser.WEBGL, width: VIEW, height: VIEW, ...quiet, scene: { create } })
  })
}

function addImages(scene: Phaser.Scene, layout: PhaserLayout, count: number): Part[] {
  const objects: Part[] = []
  for (let at = 0; at < count; at++) {
    const image = scene.make.image({ key: 'ship' }, layout === 'flat')
    const turret = at % PER_SHIP
    if (turret > 0 && layout === 'containers') {
      ;(objects[at - turret] as Phaser.GameObjects.Container).add(image.setPosition(...mountOf(at)))
    }
    objects.push(turret === 0 && layout === 'containers' ? scene.add.container(0, 0, image) : image)
  }
  return objects
}

export async function measureSprites(layout: PhaserLayout, isLinked: boolean, count: number): Promise<FleetTimes> {
  const scene = await startScene()
  const { game } = scene
  // The benchmark takes the steps itself.
  await new Promise(requestAnimationFrame)
  game.loop.sleep()
  const texture = scene.textures.createCanvas('ship', SPRITE_SIZE, SPRITE_SIZE)!
  Object.assign(texture.context, { fillStyle: 'white' }).fillRect(0, 0, SPRITE_SIZE, SPRITE_SIZE)
  texture.refresh()

  const objects = addImages(scene, layout, count)
  function placeOf(at: number): number[] {
    const { a, b, tx, ty } = objects[at].getWorldTransformMatrix()
    return [a, b, tx, ty]
  }
  const { gl } = game.renderer as Phaser.Renderer.WebGL.WebGLRenderer
  const fleet = isLinked ? moveEntities(objects, linkPhaser, pushToPhaserSystem) : moveObjects(objects)
  return timeFleet(fleet, { gl, render: () => game.step(performance.now(), 1000 / 60), placeOf }, count)
}
