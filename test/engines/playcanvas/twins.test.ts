import { getWorldPosition, validateTransforms } from 'bitecs-transforms'
import * as ours from 'bitecs-transforms/playcanvas'
import * as newest from 'playcanvas'
import * as oldest from 'playcanvas-2.2'
import { playTwins } from '../../support/twins.js'
import { forSeeds } from '../../support/seeds.js'
import { expectClose, setUp } from '../../support/world.js'

function createApp(pc) {
  const canvas = { id: '', width: 200, height: 100, getBoundingClientRect: () => ({ width: 200, height: 100 }) }
  const app = new pc.AppBase(canvas)
  const componentSystems = [pc.ScreenComponentSystem, pc.ElementComponentSystem, pc.CameraComponentSystem]
  app.init(Object.assign(new pc.AppOptions(), { graphicsDevice: new pc.NullGraphicsDevice(canvas), componentSystems }))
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
