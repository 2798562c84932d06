// One scene has nested Containers that Phaser moves. Its twin is converted and linked, and then mostly taken apart.
import { convertPhaser, linkPhaser } from 'bitecs-transforms/phaser'
import { createRandom } from '../../support/random.js'
import { createGameWorld, expectNear, matrixOf, startGame } from './phaser-game.js'
import { comparePictures, SIZE } from './pictures.js'

function createTwins({ addScene }, seed) {
  const random = createRandom(Math.imul(seed, 0x9e3779b1))
  const real = createGameWorld()
  const scenes = [addScene(), addScene()]
  const sign = () => (random.chance(0.25) ? -1 : 1)
  const nodes = []

  /** A Container's scale is even, as Phaser's objects hold no shear. */
  function randomValues({ parent, isLeaf }) {
    const [x, y] = parent ? random.vector(-45, 45) : random.vector(100, 156)
    const size = random.between(0.8, 1.3)
    const scaleY = sign() * (isLeaf ? random.between(0.8, 2) : size)
    return { x, y, rotation: random.between(-7, 7), scaleX: sign() * size, scaleY }
  }

  while (nodes.length < 16) {
    const node = { parent: random.pick(nodes.filter(({ isLeaf }) => !isLeaf)), isLeaf: nodes.length > 4 }
    const [values, origin, isFlipped] = [
      randomValues(node),
      random.chance(0.5) ? [0.5, 0.5] : random.vector(0, 1),
      random.chance(0.3),
    ]
    node.pair = scenes.map(({ add }, side) => {
      const object = node.isLeaf ? add.image(0, 0, 'ship') : add.container()
      if (node.isLeaf) object.setOrigin(origin[0], origin[1]).setFlipX(isFlipped).setInteractive()
      node.parent?.pair[side].add(object)
      return Object.assign(object, values, { name: `${nodes.length}` })
    })
    nodes.push(node)
  }
  const eids = convertPhaser(real.world, nodes[0].pair[1])
  for (const node of nodes) {
    node.direction = random.pick(['push', 'both'])
    linkPhaser(real.world, (node.eid = eids.get(node.pair[1])), node.pair[1], { direction: node.direction })
  }
  const drawingOrder = (object) => (object.list ? object.list.flatMap(drawingOrder) : [object.name])
  const order = drawingOrder(nodes[0].pair[0])
  const leaves = nodes.filter(({ isLeaf }) => isLeaf)
  // Odd seeds are flat, and sorted by depth. In even ones, objects wander between Containers.
  const isFlat = seed % 2 === 1
  if (isFlat) for (const { pair } of nodes) pair[1].parentContainer?.remove(pair[1])
  for (const { pair } of leaves) pair[1].setDepth(order.indexOf(pair[1].name))
  real.sync()

  function move() {
    for (const node of nodes.filter(() => random.chance(0.2))) {
      const { pair, eid, direction } = node
      const values = randomValues(node)
      Object.assign(pair[0], values)
      real.Translation.x[eid] = values.x
      real.Translation.y[eid] = values.y
      real.RotationEulerXYZ.z[eid] = values.rotation
      real.NonUniformScale.x[eid] = values.scaleX
      real.NonUniformScale.y[eid] = values.scaleY
      if (direction !== 'both' || !isFlat) continue
      // A drag in the world, which Phaser's own inverse carries over to the nested twin.
      real.sync()
      const [x, y] = random.vector(90, 166)
      pair[1].setPosition(x, y)
      const local = pair[0].parentContainer?.getWorldTransformMatrix().applyInverse(x, y) ?? { x, y }
      pair[0].setPosition(local.x, local.y)
      real.sync()
    }
    const [object, container] = [random.pick(leaves).pair[1], random.pick(nodes.slice(0, 5)).pair[1]]
    if (!isFlat && random.chance(0.5)) container.add(object)
    else if (!isFlat) object.parentContainer?.remove(object)
    real.sync()
  }
  return { ...real, random, scenes, nodes, leaves, isFlat, move }
}

/** Phaser's `getBounds` leaves out the sign of an object's own scale, though not that of its Container's. */
const hasTrueBounds = ({ pair }) =>
  pair[0].originX === 0.5 || pair.every(({ scaleX, scaleY }) => scaleX > 0 && scaleY > 0)

/** Returns how many of the hit tests hit something. */
export async function compareTwins(version, seeds) {
  const player = await startGame(version)
  const { input, scene: manager } = player.game
  let hits = 0
  for (const seed of seeds) {
    const { random, scenes, nodes, leaves, isFlat, move, findings } = createTwins(player, seed)
    for (let frame = 0; frame < 6; frame++) {
      const expectSame = (what, read, pair) =>
        expectNear(`Seed ${seed}, frame ${frame}: ${what}`, read(pair[1]), read(pair[0]))
      const boundsOf = (object) => ['x', 'y', 'width', 'height'].map((key) => object.getBounds()[key])
      player.step()
      for (const { pair } of nodes) expectSame(`the matrix of ${pair[0].name}`, matrixOf, pair)
      for (const { pair } of leaves.filter(hasTrueBounds)) expectSame(`the bounds of ${pair[0].name}`, boundsOf, pair)
      for (let count = 0; count < 40; count++) {
        const [x, y] = random.vector(60, 196)
        input.activePointer.position.set(x, y)
        const hitIn = ({ input: plugin }) => {
          const objects = plugin.hitTestPointer(input.activePointer)
          const names = (isFlat ? plugin.sortGameObjects(objects, input.activePointer) : objects).map(
            ({ name }) => name,
          )
          hits += names.length
          return isFlat ? names : names.sort()
        }
        expectSame(`what is hit at ${x}, ${y}`, hitIn, scenes)
      }
      move()
    }
    expectNear(`Seed ${seed}: the findings`, findings(), [])
    for (const scene of scenes) manager.remove(scene)
  }
  return hits
}

export async function drawTwins(version, renderer) {
  const player = await startGame(version, renderer)
  const { scenes, move } = createTwins(player, 3)
  const copy = new globalThis.OffscreenCanvas(SIZE, SIZE).getContext('2d', { willReadFrequently: true })
  function paint(shown) {
    for (const scene of scenes) scene.sys.setVisible(scene === shown)
    player.step()
    copy.drawImage(player.game.canvas, 0, 0)
    return copy.getImageData(0, 0, SIZE, SIZE).data
  }
  return [0, 1, 2].map((frame) => {
    if (frame > 0) move()
    if (frame > 1) for (const { cameras } of scenes) cameras.main.setScroll(10, -20).setZoom(1.25).setRotation(0.3)
    return comparePictures(...scenes.map(paint))
  })
}
