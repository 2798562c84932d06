// Two copies of one random scene: the engine moves the first, and entities move the second through links.
import { removeEntity } from 'bitecs'
import { addTransform, setParent, validateTransforms } from 'bitecs-transforms'
import { createRandom, expectClose, setUp } from './world.js'

const DIRECTIONS = ['push', 'push', 'push', 'both', 'pull', 'none']

/**
 * A kit has the engine's link functions, and `createStage()`, which gives `root`, `create(random, parent)`,
 * `pose(node, pose)`, `attach(node, parent)`, `clone(node)`, `frame()` and `observe(node)`.
 */
export function playTwins(kit, random, options = {}) {
  const { world, update, warnings } = setUp(options)
  const stages = [kit.createStage(), kit.createStage()]
  const randomPose = () => ({
    position: random.vector(),
    rotation: random.quaternion(),
    scale: random.chance(0.5) ? [1, 1, 1] : random.scale(),
  })
  const pairs = [{ nodes: stages.map(({ root }) => root), direction: 'push' }]
  function grow(parent, direction) {
    const [kind, pose] = [Math.floor(random.between(1, 1e6)), randomPose()]
    const nodes = stages.map((stage, side) => stage.create(createRandom(kind), parent.nodes[side]))
    stages.forEach((stage, side) => stage.pose(nodes[side], pose))
    // An entity cannot follow an object that it knows nothing of.
    pairs.push({ nodes, parent, direction: parent.direction === 'none' ? 'none' : direction })
  }
  while (pairs.length < 16) grow(random.pick(pairs), random.pick(DIRECTIONS))
  for (const stage of stages) stage.frame()

  const entities = kit.convert(world, stages[1].root)
  for (const pair of pairs) {
    pair.eid = entities.get(pair.nodes[1])
    if (pair.direction !== 'none' && kit.canPush?.(pair.nodes[1]) === false) pair.direction = 'pull'
    if (pair.direction !== 'none') kit.link(world, pair.eid, pair.nodes[1], { direction: pair.direction })
  }
  const isUnder = (pair, top) => pair === top || Boolean(pair.parent && isUnder(pair.parent, top))
  function move(pair) {
    const pose = randomPose()
    stages[0].pose(pair.nodes[0], pose)
    if (pair.direction === 'push' || (pair.direction === 'both' && random.chance(0.5)))
      addTransform(world, pair.eid, pose)
    else stages[1].pose(pair.nodes[1], pose)
  }
  function reparent(pair, parent) {
    if (isUnder(parent, pair) || (parent.direction === 'none' && pair.direction !== 'none')) return
    stages.forEach((stage, side) => stage.attach(pair.nodes[side], parent.nodes[side]))
    if (pair.direction !== 'none') setParent(world, pair.eid, parent.eid)
    pair.parent = parent
  }
  function unlink(top) {
    for (const pair of pairs.filter((each) => isUnder(each, top) && each.direction !== 'none')) {
      if (random.chance(0.5)) kit.unlink(world, pair.eid)
      else removeEntity(world, pair.eid)
      pair.direction = 'none'
      move(pair)
    }
  }
  const expectSame = (nodes) => {
    const [wanted, actual] = stages.map((stage, side) => stage.observe(nodes[side]))
    for (const name of Object.keys(wanted)) {
      try {
        expectClose(actual[name], wanted[name], 2e-4)
      } catch (cause) {
        throw new Error(`${name} differs. ${cause.message}`, { cause })
      }
    }
  }

  for (let frame = 0; frame < 8; frame++) {
    for (const pair of pairs.slice(1)) if (random.chance(0.3)) move(pair)
    if (random.chance(0.5)) reparent(random.pick(pairs.slice(1)), random.pick(pairs))
    if (random.chance(0.5)) grow(random.pick(pairs), 'none')
    if (random.chance(0.2)) unlink(random.pick(pairs.slice(1)))
    kit.push(update(kit.pull(world)))
    for (const stage of stages) stage.frame()
    for (const { nodes } of pairs) expectSame(nodes)
    // What reads an object in passing must not disturb it.
    const original = random.pick(pairs.slice(1))
    const clones = stages.map((stage, side) => stage.clone(original.nodes[side]))
    for (const stage of stages) stage.frame()
    if (clones[0]) expectSame(clones)
  }
  const linkFindings = validateTransforms(world).filter(({ code }) => /link|local-write|engine/.test(code))
  expect([linkFindings, warnings.filter(({ code }) => code !== 'baked')]).toEqual([[], []])
  for (const stage of stages) stage.dispose?.()
}
