// Each case gets a new scene and a new world, which are exchanged after the physics, as in the manual.
import { addComponent, removeEntity } from 'bitecs'
import { getParent, releaseTransforms, transformSystem } from 'bitecs-transforms'
import { addTransform2d, getWorldMatrix2d } from 'bitecs-transforms/2d'
import * as ours from 'bitecs-transforms/phaser'
import { planeMatrix, times } from '../../support/plane.js'
import { createGameWorld, expectNear, matrixOf, startGame } from './phaser-game.js'

const { convertPhaser, getLinkedEntity, linkPhaser, linkPhaserByQuery, unlinkPhaser } = ours
const SHIP = { position: [100, 50], angle: 0.7, scale: 2 }
const TURRET = { position: [10, 0], angle: -2 }
/** `getWorldTransformMatrix` misses the turns that Matter makes. */
const poseOf = ({ x, y, rotation, scaleX, scaleY }) =>
  planeMatrix({ position: [x, y], angle: rotation, scale: [scaleX, scaleY] })
const xy = ({ x, y }) => [x, y]

function expectRefusal(call, problem) {
  let message
  try {
    call()
  } catch (error) {
    message = error.message
  }
  if (!problem.test(message)) throw new Error(`The error is "${message}", and should match ${problem}`)
}

function sceneOf(snippet, game) {
  const names = { ...ours, transformSystem, ...game }
  return new Function(...Object.keys(names), `return { ${snippet} }`)(...Object.values(names))
}

const CASES = {
  'conversion takes Layers, and refuses what has no place'({ scene: { add }, world }) {
    const image = add.image(3, 4, 'ship').setScale(2, -1)
    const container = add.container(10, 20, [image]).setRotation(1).setScale(1, 3)
    const layer = add.layer([container])
    const eids = convertPhaser(world, layer)
    expectNear('the parent', [getParent(world, eids.get(container))], [eids.get(layer)])
    expectNear('the matrix', getWorldMatrix2d(world, eids.get(image)), matrixOf(image))
    expectNear('a part', getWorldMatrix2d(world, convertPhaser(world, image).get(image)), matrixOf(image))
    expectRefusal(() => convertPhaser(world, add.group()), /game object/)
    expectRefusal(() => linkPhaser(world, eids.get(layer), layer), /Entity \d.*position/)
    expectRefusal(() => convertPhaser(world, image.setName('hull').setX(NaN)), /hull/)
    image.destroy()
    expectRefusal(() => linkPhaser(world, eids.get(layer), image), /destroyed/)
  },

  "a pushed object keeps its place as Phaser's Containers take it, move and let it go"({ scene, add, step }) {
    const image = scene.add.image(0, 0, 'ship')
    const [one, other] = [scene.add.container(5, 6).setRotation(2), scene.add.container(-9, 1).setScale(-3, 3)]
    add(SHIP, image)
    const edits = [
      () => one.add(image),
      () => one.setPosition(40, 0),
      () => other.add(one),
      () => other.add(image),
      () => other.removeAll(),
      () => scene.add.layer([image]),
    ]
    for (const edit of edits) {
      edit()
      step()
      expectNear(`after ${edit}, the matrix`, matrixOf(image), planeMatrix(SHIP))
    }
  },

  'a pulled object in a Container drives its entity, whose child follows'({ scene, add, step }) {
    const [ship, turret] = [scene.add.image(1, 2, 'ship'), scene.add.image(0, 0, 'turret')]
    const container = scene.add.container(0, 0, [ship])
    add({ ...TURRET, parent: add({}, ship, 'pull') }, turret)
    container.setPosition(30, 40).setRotation(1).setScale(-2, 2)
    step()
    expectNear('the turret', matrixOf(turret), times(matrixOf(ship), planeMatrix(TURRET)))
    const last = matrixOf(turret)
    container.destroy()
    step()
    expectNear('the turret of a destroyed ship', matrixOf(turret), last)
  },

  'unlinking, destroying and shutting down leave nothing linked'({ scene, world, add, step, sync, Translation }) {
    const plain = scene.add.image(7, 8, 'ship')
    const eid = add(SHIP, plain)
    step()
    unlinkPhaser(world, eid)
    expectNear('the unlinked object', matrixOf(plain), [1, 0, 0, 1, 7, 8])
    for (const direction of ['push', 'both', 'pull']) {
      const objects = [scene, scene.physics, scene.matter].map(({ add }) => add.sprite(100, 50, 'ship'))
      const eids = objects.map((object) => add(SHIP, object, direction))
      step()
      const seen = []
      for (const object of objects) object.once('destroy', () => seen.push(object.x))
      if (direction === 'both') scene.add.container(0, 0, objects).destroy()
      else for (const object of objects) object.destroy()
      for (const each of eids) Translation.x[each] = 9
      step()
      expectNear(`with '${direction}', what the listeners saw`, seen, [100, 100, 100], 20)
      const links = objects.map((object) => getLinkedEntity(world, object))
      if (direction !== 'pull') expectNear('the links', links, [null, null, null])
      for (const each of eids) removeEntity(world, each)
    }
    const last = scene.matter.add.image(0, 0, 'ship')
    linkPhaser(world, eid, last, { direction: 'both', removeWithEntity: true })
    step()
    scene.scene.stop()
    step()
    Translation.x[eid] = 3
    sync()
    expectNear('the link after the shutdown', [getLinkedEntity(world, last)], [null])
    removeEntity(world, eid)
    sync()
    releaseTransforms(world)
  },

  'by query, with a pool and without'({ scene, world, add, step, findings }) {
    const [Pooled, Plain, group] = [{}, {}, scene.add.group({ defaultKey: 'ship' })]
    const spawn = (component, values) => ((eid) => (addComponent(world, eid, component), eid))(add(values))
    let plain
    const eids = [spawn(Pooled, SHIP), spawn(Plain, SHIP)]
    const create = () => group.get().setActive(true).setVisible(true)
    const stop = linkPhaserByQuery(world, { query: [Pooled], create, destroy: (each) => group.killAndHide(each) })
    linkPhaserByQuery(world, { query: [Plain], create: () => (plain = scene.add.image(0, 0, 'ship')) })
    step()
    expectNear('the plain object', matrixOf(plain), planeMatrix(SHIP))
    for (const eid of eids) removeEntity(world, eid)
    spawn(Pooled, TURRET)
    step()
    expectNear('the counts', [group.getLength(), group.countActive(), scene.children.length], [1, 1, 1])
    expectNear('the pooled object', matrixOf(group.getFirstAlive()), planeMatrix(TURRET))
    expectNear('the findings', findings(), [])
    stop()
    expectNear('the live objects', [group.countActive()], [0])
  },

  'bodies move as unlinked ones do, and drive their entities'({ scene, world, add, step, sync, findings }) {
    const LAUNCH = {
      physics: (object) => object.setVelocity(120, 35).setAngularVelocity(400).setGravityY(50),
      matter: (object) => object.setCollidesWith(0).setVelocity(2, 0.5).setAngularVelocity(0.12),
    }
    const ships = []
    for (const kind in LAUNCH) {
      for (const [direction, hasParent] of [['both'], ['both', true], ['pull']]) {
        const pair = [0, 1].map(() => LAUNCH[kind](scene[kind].add.image(100, 50, 'ship')))
        const parent = hasParent ? add({ position: [100, 50], angle: 1, scale: [-1, 1] }) : null
        const values = hasParent ? { parent, angle: 1, scale: [-1, 1] } : { position: [100, 50] }
        const [eid, turret] = [add(values, pair[1], direction), scene.add.image(0, 0, 'turret')]
        add({ ...TURRET, parent: eid }, turret)
        ships.push({ name: `${kind} with '${direction}' under ${parent}`, pair, eid, turret })
      }
    }
    sync()
    for (let frame = 0; frame < 120; frame++) {
      step()
      for (const { name, pair, eid, turret } of ships) {
        const wanted = poseOf(pair[0])
        expectNear(`frame ${frame}, ${name}: the body`, poseOf(pair[1]), wanted, 0.02)
        expectNear(`frame ${frame}, ${name}: the entity`, getWorldMatrix2d(world, eid), wanted, 0.02)
        expectNear(`frame ${frame}, ${name}: the turret`, matrixOf(turret), times(wanted, planeMatrix(TURRET)), 0.02)
      }
    }
    for (const { name, pair } of ships) if (pair[0].x < 200) throw new Error(`${name} has not flown`)
    expectNear('the findings', findings(), [])
  },

  "a write to the entity teleports a body that is linked with 'both', which flies on"({ scene, add, step, ...real }) {
    const bodies = [scene.physics.add.image(0, 0, 'ship'), scene.matter.add.image(0, 0, 'ship').setFrictionAir(0)]
    const eids = bodies.map((object) => add({}, object, 'both'))
    bodies[0].setVelocity(60, 60)
    bodies[1].setVelocity(1, 1)
    step(5)
    for (const eid of eids) real.Translation.x[eid] = 200
    step()
    const heights = bodies.map(({ y }) => y)
    step(10)
    bodies.forEach((object, at) => expectNear(`body ${at}`, xy(object), [210, heights[at] + 10], 0.1))
  },

  'an Arcade body follows a pushed object, with no finding'({ scene, add, step, findings, ...real }) {
    const object = scene.physics.add.image(0, 0, 'ship')
    const eid = add({ scale: 2 }, object)
    for (let frame = 0; frame < 60; frame++) {
      if (frame >= 40) real.Translation.x[eid] += 3
      real.RotationEulerXYZ.z[eid] += 0.37
      step()
    }
    step()
    expectNear('the body', [...xy(object.body.center), object.body.width], [60, 0, 64])
    expectNear('the findings', findings(), [])
  },

  'a static Arcade body follows too, and keeps a size of its own'({ scene: { physics }, world, add, step }) {
    const [wall, post] = [0, 1].map(() => physics.add.staticImage(0, 0, 'ship'))
    post.body.setSize(4, 6, false).setOffset(1, 2)
    const eids = [wall, post].map((object) => add({ position: [100, 50] }, object))
    const boxOf = ({ body }) => [...xy(body), body.width, body.height]
    step()
    expectNear('the post', boxOf(post), [85, 44, 4, 6])
    addTransform2d(world, eids[0], { position: [200, 50], scale: [2, 3] })
    step()
    expectNear('the wall', boxOf(wall), [168, 26, 64, 48])
    expectNear('the bodies there', [physics.overlapRect(170, 30, 2, 2, false, true).length], [1])
    addTransform2d(world, eids[0], { angle: 2, scale: [-1, 1] })
    step()
    expectNear('the turned and flipped wall', boxOf(wall), [184, 42, 32, 16])
  },

  "a pushed Matter body has its picture's corners"({ scene, world, add, step, findings }) {
    const object = scene.matter.add.image(0, 0, 'ship', null, { isStatic: true })
    const eid = add({}, object)
    const sorted = (points) => points.map(xy).sort((a, b) => a[0] - b[0])
    for (const scale of [2, [3, 1], [-1, 2], 0, [1, 0], [2, 1]]) {
      addTransform2d(world, eid, { ...SHIP, scale })
      step(2)
      const corners = [object.getTopLeft(), object.getTopRight(), object.getBottomLeft(), object.getBottomRight()]
      if (scale[1] ?? scale)
        expectNear(`at ${scale}, the body`, sorted(object.body.vertices).flat(), sorted(corners).flat())
      else expectNear('the flat picture', [object.displayHeight], [0])
    }
    expectNear('the findings', findings(), [])
  },

  'the findings, and what becomes of a write'({ scene, world, add, step, findings, Translation }) {
    const image = () => scene.add.image(0, 0, 'ship')
    function expectFinding(code, eid, edit) {
      step()
      edit?.()
      expectNear('the findings', findings(), [code])
      removeEntity(world, eid)
    }
    expectFinding('lost-shear', add({ angle: 1, parent: add({ scale: [2, 1] }) }, image()))
    expectFinding('replaced-object-scale', add({}, image().setDisplaySize(9, 9)))
    const object = image()
    const eid = add({ position: [1, 2] }, object)
    expectFinding('ignored-local-write', eid, () => {
      object.y = 70
      Translation.x[eid] = 5
      step()
      expectNear('the object', xy(object), [5, 2])
    })
  },

  "in the manual's scene, a new object is sorted and in place when it is first drawn"({
    addScene,
    step,
    snippet,
    world,
    add,
  }) {
    const [Ship, Turret] = [{}, {}]
    const scene = addScene(sceneOf(snippet, { world, Ship, Turret }))
    const sky = scene.add.image(0, 0, 'ship').setDepth(1)
    addComponent(world, add({ position: [100, 50] }), Ship)
    step()
    expectNear('the display list', scene.children.list.flatMap(xy), [100, 50, ...xy(sky)])
    scene.scene.stop()
  },

  "the manual's scene, restarted"({ addScene, step, snippet, world, add, findings, Translation }) {
    const [Ship, Turret] = [{}, {}]
    const scene = addScene(sceneOf(snippet, { world, Ship, Turret }))
    const ship = add({ position: [100, 50] })
    addComponent(world, ship, Ship)
    addComponent(world, add({ position: [10, 0], parent: ship }), Turret)
    for (const start of [100, 110]) {
      step()
      const objects = scene.children.list
      expectNear('the objects', objects.flatMap(xy), [start, 50, start + 10, 50])
      objects[0].setVelocityX(60)
      step(10)
      expectNear('the flight', [Translation.x[ship], objects[1].x], [start + 10, start + 20], 0.1)
      scene.scene.restart()
    }
    step()
    addComponent(world, add({}), Turret)
    step()
    expectNear('the counts', [scene.children.length], [3])
    expectNear('the findings', findings(), [])
    scene.scene.stop()
  },
}

/** Returns the failures. */
export async function runCases(version, snippet) {
  const player = await startGame(version)
  return Object.entries(CASES).flatMap(([name, run]) => {
    const [scene, real] = [player.addScene(), createGameWorld()]
    if (!name.includes('manual')) scene.events.on('postupdate', real.sync)
    try {
      run({ ...player, ...real, scene, snippet })
      return []
    } catch (error) {
      return [`${name}: ${error.message}`]
    } finally {
      player.game.scene.remove(scene)
    }
  })
}
