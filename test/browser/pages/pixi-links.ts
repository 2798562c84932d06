import { addEntity } from 'bitecs'
import { transformSystem } from 'bitecs-transforms'
import { addTransform2d } from 'bitecs-transforms/2d'
import { linkPixi, pullFromPixiSystem, pushToPixiSystem, setPixiCamera } from 'bitecs-transforms/pixi'
import { setUp } from '../../support/world.js'
import { comparePictures, SIZE } from './pictures.js'

/** By name: the parent, and the values in each picture. */
const PARTS = {
  ship: [null, { position: [50, 50], angle: 0.3 }, { position: [110, 90], angle: 2, scale: [-1.3, 1] }, { angle: 1 }],
  turret: ['ship', { position: [40, 10], pivot: [16, 16] }, { angle: 0.8 }, { scale: [1, -1.5] }],
  barrel: ['turret', { position: [30, 30], scale: [0.7, 0.7] }, {}, { scale: [0, 1] }],
  masked: [null, { position: [150, 30], scale: [2, 2] }, {}, { angle: 0.2 }],
  mask: ['masked', { position: [12, 12] }, { position: [20, 18], scale: [1, 0.5] }, { angle: 1 }],
  group: [null, { position: [40, 130] }, { position: [70, 110], angle: 0.5 }, { scale: [1.4, 0.8] }],
  member: ['group', { position: [0, 0] }, {}, { position: [5, 20], angle: -0.4 }],
  swarm: [null, { position: [160, 160] }, { angle: 0.6 }, { position: [150, 150] }],
  spark: ['swarm', { position: [0, 0] }, {}, { scale: [1.5, -1] }],
  ember: ['swarm', { position: [35, 10] }, { angle: 1 }, { scale: [-1, 1] }],
}
const PARTICLES = ['spark', 'ember']

/** An F, which shows every flip. */
function createTexture(pixi) {
  const canvas = Object.assign(globalThis.document.createElement('canvas'), { width: 32, height: 32 })
  const pen = canvas.getContext('2d')
  Object.assign(pen, { fillStyle: '#236' }).fillRect(0, 0, 32, 32)
  pen.fillStyle = 'white'
  for (const bar of [
    [4, 4, 6, 24],
    [4, 4, 24, 6],
    [4, 14, 16, 5],
  ])
    pen.fillRect(...bar)
  return pixi.Texture.from(canvas)
}

function createScene(pixi, texture, isFlat, hasParticles) {
  const stage = new pixi.Container()
  const particles = new pixi.ParticleContainer()
  const objects = {}
  for (const [name, [parent]] of Object.entries(PARTS)) {
    if (hasParticles && PARTICLES.includes(name)) {
      objects[name] = particles.addParticle(new pixi.Particle(texture))
      continue
    }
    const object = (objects[name] = new pixi.Container({ isRenderGroup: name === 'group' }))
    if (name === 'mask') object.addChild(new pixi.Graphics().ellipse(0, 0, 14, 10).fill(0xffffff))
    else if (name !== 'group' && name !== 'swarm') object.addChild(new pixi.Sprite(texture))
    ;(parent && !isFlat ? objects[parent] : stage).addChild(object)
  }
  stage.addChild(particles).position.set(7, -9)
  objects.masked.mask = objects.mask
  return { stage, particles, objects }
}

// The twin is nested, and has sprites in place of the particles, so that it does not depend on any upload.
export async function compareLinked(pixiUrl, layout, direction) {
  const pixi = await import(pixiUrl)
  const renderer = new pixi.WebGLRenderer()
  await renderer.init({ width: SIZE, height: SIZE })
  function paint({ stage }) {
    renderer.render(stage)
    const canvas = Object.assign(globalThis.document.createElement('canvas'), { width: SIZE, height: SIZE })
    canvas.getContext('2d').drawImage(renderer.canvas, 0, 0)
    return canvas.getContext('2d').getImageData(0, 0, SIZE, SIZE).data
  }
  const texture = createTexture(pixi)
  const [twin, linked] = [createScene(pixi, texture, false, false), createScene(pixi, texture, layout === 'flat', true)]
  const { world } = setUp()
  setPixiCamera(world, linked.stage)
  const eids = {}
  for (const [name, [parent]] of Object.entries(PARTS)) {
    addTransform2d(world, (eids[name] = addEntity(world)), { parent: eids[parent] })
    const container = PARTICLES.includes(name) ? linked.particles : undefined
    linkPixi(world, eids[name], linked.objects[name], { direction, container })
  }

  // The last picture changes only looks and the view, after which PixiJS works out its matrices again.
  return [1, 2, 3, 4].map((picture) => {
    for (const [name, { [picture]: values = {} }] of Object.entries(PARTS)) {
      addTransform2d(world, eids[name], values)
      const object = twin.objects[name]
      for (const key of ['position', 'scale', 'pivot']) if (values[key]) object[key].set(...values[key])
      object.rotation = values.angle ?? object.rotation
    }
    for (const { stage, objects } of picture === 4 ? [twin, linked] : []) {
      Object.assign(objects.turret, { tint: 0xff4020, alpha: 0.6 })
      Object.assign(objects.member, { tint: 0x40ff40 })
      Object.assign(stage, { x: 20, rotation: 0.1 })
    }
    pushToPixiSystem(transformSystem(pullFromPixiSystem(world)))
    return comparePictures(paint(twin), paint(linked))
  })
}
