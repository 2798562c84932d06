import { addTransform, getWorldPosition, validateTransforms } from 'bitecs-transforms'
import * as ours from 'bitecs-transforms/playcanvas'
import * as newest from 'playcanvas'
import * as oldest from 'playcanvas-2.2'
import { playTwins } from '../../support/twins.js'
import { forSeeds } from '../../support/seeds.js'
import { expectClose, setUp } from '../../support/world.js'

function createApp(pc) {
  const canvas = { id: '', width: 200, height: 100, getBoundingClientRect: () => ({ width: 200, height: 100 }) }
  const app = new pc.AppBase(canvas)
  const componentSystems = [
    pc.ScreenComponentSystem,
    pc.ElementComponentSystem,
    pc.CameraComponentSystem,
    pc.ParticleSystemComponentSystem,
  ]
  app.init(Object.assign(new pc.AppOptions(), { graphicsDevice: new pc.NullGraphicsDevice(canvas), componentSystems }))
  // The null device would otherwise make no emitters.
  app.graphicsDevice.disableParticleSystem = false
  return app
}

describe.each([
  ['newest', newest],
  ['oldest', oldest],
])('the %s PlayCanvas', (_, pc) => {
  const app = createApp(pc)
  const mesh = pc.Mesh.fromGeometry(app.graphicsDevice, new pc.BoxGeometry())
  const add = (parent) => (parent.addChild(new pc.Entity('', app)), parent.children.at(-1))

  test('linked nodes behave like twins', () => {
    const instances = new Map()
    const kit = {
      convert: ours.convertPlayCanvas,
      link: ours.linkPlayCanvas,
      unlink: ours.unlinkPlayCanvas,
      push: ours.pushToPlayCanvasSystem,
      pull: ours.pullFromPlayCanvasSystem,
      createStage: () => ({
        root: add(app.root),
        create(random, parent) {
          const node = add(parent)
          instances.set(node, new pc.MeshInstance(mesh, new pc.StandardMaterial(), node))
          if (random.vector()[2] > 1) node.addComponent('camera')
          return node
        },
        pose(node, { position, rotation, scale }) {
          node.setLocalPosition(...position)
          node.setLocalRotation(...rotation)
          node.setLocalScale(...scale)
        },
        attach: (node, parent) => parent.addChild(node),
        clone: (node) => (node.parent.addChild(node.clone()), node.parent.children.at(-1)),
        frame: () => app.root.syncHierarchy(),
        observe: (node) => ({
          // As the renderer reads it, with no getter to bring it up to date.
          matrix: [...node.worldTransform.data],
          normals: [...node.normalMatrix.data],
          winding: [node.worldScaleSign],
          local: [...node.getLocalTransform().data],
          bounds: instances.has(node) ? ['x', 'y', 'z'].map((axis) => instances.get(node).aabb.getMax()[axis]) : [],
        }),
      }),
    }
    forSeeds(6, (random) => playTwins(kit, random))
  })

  function createTwins(prepare = () => {}) {
    const { world, update } = setUp()
    const [twin, linked] = [add(add(app.root)), add(add(app.root))]
    for (const node of [twin, linked]) prepare(node)
    const entities = ours.convertPlayCanvas(world, linked.parent)
    for (const [node, eid] of entities) ours.linkPlayCanvas(world, eid, node)
    function resize(size) {
      twin.setLocalScale(size, size, size)
      addTransform(world, entities.get(linked), { scale: [size, size, size] })
      ours.pushToPlayCanvasSystem(update())
      app.root.syncHierarchy()
    }
    return { twin, linked, resize }
  }

  test('a particle emitter is given the scale that was pushed', () => {
    const { twin, linked, resize } = createTwins()
    for (const node of [twin, linked]) node.addComponent('particlesystem', { numParticles: 1 })
    function scaleOfParticles({ particlesystem: { emitter } }) {
      emitter.addTime(0.1, false)
      return emitter.material.getParameter('emitterScale').data
    }
    for (const size of [3, 4]) {
      resize(size)
      expectClose(scaleOfParticles(linked), scaleOfParticles(twin))
    }
  })

  test('a copy of a pushed node has its values', () => {
    const { twin, linked, resize } = createTwins()
    resize(3)
    const [wanted, actual] = [twin, linked].map((node) => new pc.GraphNode().copy(node).getLocalTransform().data)
    expectClose(actual, wanted)
  })

  test("a clone of a node with scale compensation cancels its parent's scale once", () => {
    const { twin, linked, resize } = createTwins((node) => {
      node.parent.setLocalScale(2, 2, 2)
      node.scaleCompensation = true
    })
    resize(3)
    const clones = [twin, linked].map((node) => (node.parent.addChild(node.clone()), node.parent.children.at(-1)))
    expectClose(clones[1].getWorldTransform().data, clones[0].getWorldTransform().data)
  })

  function createLabel() {
    const screen = add(app.root)
    screen.addComponent('screen', { screenSpace: false, resolution: new pc.Vec2(200, 100) })
    const [label, icon] = [add(screen), add(screen.children[0])]
    for (const node of [label, icon]) node.addComponent('element', { anchor: [1, 1, 1, 1], width: 20, height: 10 })
    for (const node of [label, icon]) node.setLocalPosition(0, 0, 0)
    const look = () => {
      app.root.syncHierarchy()
      const points = [label, icon].flatMap((node) => [node.getPosition(), ...node.element.worldCorners])
      return points.flatMap(({ x, y, z }) => [x, y, z])
    }
    return { screen, label, look }
  }

  test('a UI element converts to where its anchors put it', () => {
    const { world } = setUp()
    const { screen, label } = createLabel()
    expectClose(getWorldPosition(world, ours.convertPlayCanvas(world, screen).get(label)), [100, 50, 0])
  })

  test('a pushed UI element has the corners and children of its twin, and its layout back once unlinked', () => {
    const { world, update, Translation } = setUp()
    const [twin, linked] = [createLabel(), createLabel()]
    const atRest = twin.look()
    const eid = ours.convertPlayCanvas(world, linked.screen).get(linked.label)
    ours.linkPlayCanvas(world, eid, linked.label)
    for (const x of [-30, -45]) {
      twin.label.setLocalPosition(x, 0, 0)
      Translation.x[eid] = 100 + x
      ours.pushToPlayCanvasSystem(update())
      expectClose(linked.look(), twin.look())
    }
    expect(validateTransforms(world)).toMatchObject([{ code: 'engine-driven', entities: [eid] }])
    ours.unlinkPlayCanvas(world, eid)
    expectClose(linked.look(), atRest)
  })
})
