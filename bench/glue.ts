// What a game does per entity around the update, beside the same done to three.js objects by hand.
import { addEntity, createWorld, type EntityId, type World } from 'bitecs'
import {
  addTransform,
  getTransformComponents,
  getWorldPosition,
  lookAt,
  registerTransforms,
  transformSystem,
} from 'bitecs-transforms'
import { addInterpolation, interpolationSystem, runFixedStep } from 'bitecs-transforms/motion'
import { Object3D, Quaternion, Vector3 } from 'three'
import { timeFrames } from './timing.js'

type Work = Record<'A fixed step' | 'Interpolation' | 'getWorldPosition' | 'lookAt' | 'addTransform', () => unknown>

const UP = new Vector3(0, 1, 0)
const TARGET = new Vector3(-5, 1, 9)
const ALPHA = 0.25

/** What the physics would give. */
const body = { position: new Vector3(), rotation: new Quaternion() }
const found = new Vector3()

function stepBody(): void {
  body.rotation.setFromAxisAngle(UP, ++body.position.x / 10)
}

function createFamily(count: number): [World, root: EntityId, children: EntityId[]] {
  const world = createWorld()
  registerTransforms(world)
  const [root, ...eids] = Array.from({ length: count + 1 }, () => addEntity(world))
  addTransform(world, root)
  for (const eid of eids) addTransform(world, eid, { parent: root })
  transformSystem(world)
  return [world, root, eids]
}

function createOurs(count: number): Work {
  const [stepped, , bodies] = createFamily(count)
  for (const eid of bodies) addInterpolation(stepped, eid)
  const [world, root, eids] = createFamily(count)
  const { Translation } = getTransformComponents(world)
  return {
    'A fixed step': () => runFixedStep(stepped, () => bodies.forEach((eid) => addTransform(stepped, eid, body))),
    Interpolation: () => interpolationSystem(stepped, ALPHA),
    getWorldPosition(): void {
      Translation.x[root] = body.position.x
      eids.forEach((eid) => getWorldPosition(world, eid, found))
    },
    lookAt: () => eids.forEach((eid) => lookAt(world, eid, TARGET)),
    addTransform: () => eids.forEach((eid) => addTransform(world, eid, body)),
  }
}

function createThree(count: number): Work {
  const root = new Object3D()
  const newState = (): typeof body => ({ position: new Vector3(), rotation: new Quaternion() })
  const all = Array.from({ length: count }, () => ({ object: new Object3D(), before: newState(), after: newState() }))
  for (const { object } of all) root.add(object)
  return {
    'A fixed step': () =>
      all.forEach(({ before, after }) => {
        before.position.copy(after.position)
        before.rotation.copy(after.rotation)
        after.position.copy(body.position)
        after.rotation.copy(body.rotation)
      }),
    Interpolation: () =>
      all.forEach(({ object, before, after }) => {
        object.position.lerpVectors(before.position, after.position, ALPHA)
        object.quaternion.slerpQuaternions(before.rotation, after.rotation, ALPHA)
      }),
    getWorldPosition(): void {
      root.position.x = body.position.x
      all.forEach(({ object }) => object.getWorldPosition(found))
    },
    lookAt: () => all.forEach(({ object }) => object.lookAt(TARGET)),
    addTransform: () =>
      all.forEach(({ object }) => {
        object.position.copy(body.position)
        object.quaternion.copy(body.rotation)
      }),
  }
}

/** Milliseconds for each kind of work on that many children of one root. */
export async function measureGlue(subject: 'three.js' | 'simd', count: number): Promise<Record<string, number>> {
  const times: Record<string, number> = {}
  for (const [name, work] of Object.entries((subject === 'simd' ? createOurs : createThree)(count))) {
    times[name] = (await timeFrames(stepBody, work)).update
  }
  return times
}
