import { linkPixi, pushToPixiSystem } from 'bitecs-transforms/pixi'
import { Container, Particle, ParticleContainer, Sprite, Texture, WebGLRenderer } from 'pixi.js'
import { mountOf, moveEntities, moveObjects, PER_SHIP, SPRITE_SIZE, timeFleet, VIEW, type FleetTimes } from './fleet.js'

/** `'containers'` is the documented nesting. Sprites in sprites are deprecated, and save an object a ship. */
export type PixiLayout = 'containers' | 'nested' | 'flat' | 'particles'

function createTexture(): Texture {
  const canvas = Object.assign(document.createElement('canvas'), { width: SPRITE_SIZE, height: SPRITE_SIZE })
  Object.assign(canvas.getContext('2d')!, { fillStyle: 'white' }).fillRect(0, 0, SPRITE_SIZE, SPRITE_SIZE)
  return Texture.from(canvas)
}

function addSprites(stage: Container, texture: Texture, layout: PixiLayout, count: number): Container[] {
  const objects: Container[] = []
  for (let at = 0; at < count; at++) {
    const sprite = new Sprite({ texture, anchor: 0.5 })
    const turret = at % PER_SHIP
    if (turret > 0 && layout !== 'flat') {
      sprite.position.set(...mountOf(at))
      objects.push(objects[at - turret].addChild(sprite))
    } else objects.push(stage.addChild(layout === 'containers' ? new Container({ children: [sprite] }) : sprite))
  }
  return objects
}

export async function measureSprites(layout: PixiLayout, isLinked: boolean, count: number): Promise<FleetTimes> {
  const renderer = new WebGLRenderer()
  await renderer.init({ width: VIEW, height: VIEW })
  const [stage, texture] = [new Container(), createTexture()]
  const view = { gl: renderer.gl, render: () => renderer.render(stage) }

  if (layout === 'particles') {
    const container = stage.addChild(new ParticleContainer({ dynamicProperties: { position: true, rotation: true } }))
    const particles = Array.from({ length: count }, () => new Particle({ texture, anchorX: 0.5, anchorY: 0.5 }))
    for (const particle of particles) container.addParticle(particle)
    const fleet = moveEntities(particles, (...link) => linkPixi(...link, { container }), pushToPixiSystem)
    function placeOf(at: number): number[] {
      const { x, y, rotation, scaleX } = particles[at]
      return [scaleX * Math.cos(rotation), scaleX * Math.sin(rotation), x, y]
    }
    return timeFleet(fleet, { ...view, placeOf }, count)
  }

  const objects = addSprites(stage, texture, layout, count)
  function placeOf(at: number): number[] {
    const { a, b, tx, ty } = objects[at].worldTransform
    return [a, b, tx, ty]
  }
  const fleet = isLinked ? moveEntities(objects, linkPixi, pushToPixiSystem) : moveObjects(objects)
  return timeFleet(fleet, { ...view, placeOf }, count)
}
