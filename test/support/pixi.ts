import { addEntity } from 'bitecs'
import { transformSystem } from 'bitecs-transforms'
import { addTransform2d } from 'bitecs-transforms/2d'
import { linkPixi, pullFromPixiSystem, pushToPixiSystem } from 'bitecs-transforms/pixi'
import { readFileSync } from 'node:fs'
import { runInThisContext } from 'node:vm'
import { setUp } from './world.js'

/** PixiJS's own bundle, as its thousand modules take seconds to load under jest. */
function load(name) {
  const source = readFileSync(`node_modules/${name}/dist/pixi.min.js`, 'utf8')
  const pixi = runInThisContext(`(navigator) => {${source}\nreturn PIXI}`)({ userAgent: '' })
  return [pixi.VERSION, pixi]
}

export const PIXI_VERSIONS = ['pixi.js', 'pixi-8.6'].map(load)

export const [[, { Container }]] = PIXI_VERSIONS

export const numbersOf = ({ a, b, c, d, tx, ty }) => [a, b, c, d, tx, ty]
export const xy = ({ x, y }) => [x, y]
export const globalOf = (object) => numbersOf(matrixOf(object))

/** In PixiJS 8.6.0, `getGlobalTransform` and `toGlobal` multiply in the wrong order. */
export function matrixOf(object) {
  object.updateLocalTransform()
  const matrix = object.localTransform.clone()
  return object.parent ? matrix.prepend(matrixOf(object.parent)) : matrix
}

/** As PixiJS's particle shader places it. */
export function globalOfParticle({ x, y, rotation, scaleX, scaleY }, container) {
  const own = container.localTransform.clone().identity().scale(scaleX, scaleY).rotate(rotation).translate(x, y)
  return numbersOf(own.prepend(matrixOf(container)))
}

export const randomValues = ({ between, scale }) => ({
  position: [between(-40, 40), between(-40, 40)],
  angle: between(-7, 7),
  scale: scale().slice(0, 2),
})

export function place(object, { position, angle, scale, pivot }) {
  if (position) object.position.set(...position)
  if (angle !== undefined) object.rotation = angle
  if (scale) object.scale.set(...scale)
  if (pivot) object.pivot.set(...pivot)
  return object
}

export function setUpPixi(pixi, options = {}) {
  const t = setUp({ capacity: 200, ...options })
  const stage = new pixi.Container({ isRenderGroup: true })
  const texture = new pixi.Texture({ source: new pixi.TextureSource({ width: 30, height: 20 }) })
  function entity(values = {}) {
    const eid = addEntity(t.world)
    addTransform2d(t.world, eid, values)
    return eid
  }
  function sprite(parent = stage) {
    const made = new pixi.Sprite({ texture, eventMode: 'static' })
    // Sprites can hold children in all of PixiJS 8, with a notice of deprecation.
    made.allowChildren = true
    return parent ? parent.addChild(made) : made
  }
  return {
    ...t,
    stage,
    texture,
    entity,
    sprite,
    codes: () => t.warnings.map(({ code }) => code),
    plane: (eid) => [0, 1, 4, 5, 12, 13].map((at) => t.matrix(eid)[at]),
    frame: () => pushToPixiSystem(transformSystem(pullFromPixiSystem(t.world))),
    linked(values = {}, options = {}, parent = stage) {
      const [eid, object] = [entity(values), sprite(parent)]
      linkPixi(t.world, eid, object, options)
      return [eid, object]
    },
    particles(options = {}) {
      const container = stage.addChild(new pixi.ParticleContainer(options))
      return [container, () => container.addParticle(new pixi.Particle(texture))]
    },
    /** What a renderer does to the graph before it draws. */
    render(root = stage) {
      root.updateLocalTransform()
      pixi.updateRenderGroupTransforms(root.renderGroup, true)
    },
  }
}
