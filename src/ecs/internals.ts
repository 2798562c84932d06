// What this package reads of bitECS's private data. `hooks.ts` holds what it changes there.
import { $internal, getComponent, type EntityId, type InternalWorld, type World, type WorldContext } from 'bitecs'

export const SUPPORTED_BITECS = '0.4.0'

export function contextOf(world: World): WorldContext {
  return (world as InternalWorld)[$internal]
}

/** An object that lives exactly as long as the world's contents: `resetWorld` and `deleteWorld` both drop it. */
export function contentsOf(world: World): object | undefined {
  return (world as Partial<InternalWorld> | undefined)?.[$internal]?.componentMap
}

/** `entityExists` cannot tell apart the worlds that share an entity index. */
export function isInWorld(world: World, eid: EntityId): boolean {
  return contextOf(world).entityComponents.has(eid)
}

/** bitECS's own list, without the copy that `getEntityComponents` makes. */
export function componentsOf(world: World, eid: EntityId): ReadonlySet<object> {
  return contextOf(world).entityComponents.get(eid)!
}

export function usesVersioning(world: World): boolean {
  return contextOf(world).entityIndex.versioning
}

/** The id that `addEntity` will give after `skipped` more calls. */
export function upcomingId(world: World, skipped: number): EntityId {
  const { dense, aliveCount, maxId } = contextOf(world).entityIndex
  return dense[aliveCount + skipped] ?? maxId + 1 + aliveCount + skipped - dense.length
}

/** The data that the component's `onGet` observers give. Without any, bitECS gives an empty object. */
export function readComponent(world: World, eid: EntityId, component: object): object | undefined {
  const data = getComponent(world, eid, component) as object | undefined
  return data && Object.keys(data).length > 0 ? data : undefined
}

type Tagged = Record<symbol, unknown>
const RELATION = Symbol.for('bitecs-relation')
const PAIR_TARGET = Symbol.for('bitecs-pairTarget')
export const OPERATOR = Symbol.for('bitecs-opType')
export const HIERARCHY = /* @__PURE__ */ Symbol.for('bitecs-hierarchyType')
export const OPERANDS = Symbol.for('bitecs-opTerms')

/** `ChildOf` for a component such as `ChildOf(parent)`, and nothing for a plain component. */
export function relationOf(component: object): ((target: unknown) => object) | undefined {
  return (component as Tagged)[RELATION] as ((target: unknown) => object) | undefined
}

export function targetOf(pair: object): unknown {
  return (pair as Tagged)[PAIR_TARGET]
}

/** Whether two query terms mean the same. `Not(A)` is a new object on every call. */
function isSameTerm(a: object, b: object): boolean {
  if (a === b) return true
  if (!(OPERATOR in a) || (a as Tagged)[OPERATOR] !== (b as Tagged)[OPERATOR]) return false
  return isSameTermList((a as Tagged)[OPERANDS] as object[], (b as Tagged)[OPERANDS] as object[])
}

export function isSameTermList(a: readonly object[], b: readonly object[]): boolean {
  if (a.length !== b.length) return false
  for (let index = 0; index < a.length; index++) if (!isSameTerm(a[index], b[index])) return false
  return true
}

// `ref()` and `array(f32)` set these tags. Importing them would pull bitecs/serialization into every bundle.

export function tagAsEntityIds<List extends object>(list: List): List {
  return Object.defineProperty(list, Symbol.for('bitecs-ref'), { value: true })
}

export function tagAsFloatLists<List extends object>(list: List): List {
  return Object.defineProperty(list, Symbol.for('bitecs-arr'), { value: Symbol.for('bitecs-f32') })
}
