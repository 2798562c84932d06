// Reads a bitECS 0.4.0 snapshot without touching the world: first who has what, and then the values of all.
import { isRelation, type EntityId, type Relation } from 'bitecs'
import { createSoADeserializer } from 'bitecs/serialization'
import { TransformError } from '../../errors/errors.js'

interface SavedPair {
  readonly relation: Relation<unknown>
  readonly target: EntityId
  /** The fields of the relation's store, in the order of `fieldsOfPair`. */
  readonly values: readonly number[]
}

export interface SavedEntity {
  readonly id: EntityId
  readonly components: Set<object>
  readonly pairs: SavedPair[]
}

export interface Snapshot {
  readonly entities: readonly SavedEntity[]
  /** A packet for the SoA deserializer. */
  readonly values: ArrayBuffer
}

type Column = ArrayLike<unknown>

/** Each with its name in `DataView`, its bytes, and bitECS's tag for a plain array of it. */
const NUMBER_TYPES = [
  ['Int8', 1, 'i8'],
  ['Uint8', 1, 'u8'],
  ['Int16', 2, 'i16'],
  ['Uint16', 2, 'u16'],
  ['Int32', 4, 'i32'],
  ['Uint32', 4, 'u32'],
  ['Uint32', 4, 'ref'],
  ['Float32', 4, 'f32'],
] as const

const hasTag = (column: Column, tag: string): boolean => Symbol.for(`bitecs-${tag}`) in column
export const holdsIds = (column: Column): boolean => hasTag(column, 'ref')

export function fieldsOfPair(pair: object): number[][] {
  if (Array.isArray(pair)) return [pair as number[]]
  const keys = Object.keys(pair).sort()
  return keys.map((key) => (pair as Record<string, number[]>)[key])
}

function readEntities(view: DataView, components: readonly object[]): { entities: SavedEntity[]; end: number } {
  let at = 0
  const read = (type: (typeof NUMBER_TYPES)[number][0] | 'Float64', bytes: number): number => {
    const value = view[`get${type}`](at)
    at += bytes
    return value
  }
  const readField = (field: Column, isWholeStore: boolean): number => {
    const [type, bytes] = NUMBER_TYPES.find(([name, , tag]) =>
      isWholeStore ? tag === 'ref' && holdsIds(field) : field.constructor.name === `${name}Array` || hasTag(field, tag),
    ) ?? ['Float64', 8]
    return read(type, bytes)
  }
  const entities: SavedEntity[] = []
  for (let count = read('Uint32', 4); count > 0; count--) {
    const entity: SavedEntity = { id: read('Uint32', 4), components: new Set(), pairs: [] }
    for (let left = read('Uint8', 1); left > 0; left--) {
      const component = components[read('Uint8', 1)]
      if (!component) throw new RangeError('It names a component past the end of the list.')
      entity.components.add(component)
      if (!isRelation(component)) continue
      const relation = component as Relation<object>
      const target = read('Uint32', 4)
      const values = fieldsOfPair(relation(target)).map((field) => readField(field, Array.isArray(relation(target))))
      entity.pairs.push({ relation, target, values })
    }
    entities.push(entity)
  }
  return { entities, end: at }
}

/** A column of the same type, in which values do no harm. */
function sinkFor(column: Column): Column {
  const sink = Array.isArray(column) ? [] : new (column.constructor as Float32ArrayConstructor)(0)
  for (const tag of Object.getOwnPropertySymbols(column)) Reflect.set(sink, tag, Reflect.get(column, tag))
  return sink
}

/** Throws unless the values are those of just these entities. A wrong list of components puts them out of step. */
function rehearseValues(values: ArrayBuffer, components: readonly object[], entities: readonly SavedEntity[]): void {
  const sinks = components.map((component) =>
    Array.isArray(component) || ArrayBuffer.isView(component)
      ? sinkFor(component as Column)
      : Object.fromEntries(Object.entries(component).map(([key, column]) => [key, sinkFor(column as Column)])),
  )
  const view = new DataView(values)
  let seen = 0
  // Every component's record starts with the entity's id, which is the first thing that bitECS maps.
  const spy = new Map<EntityId, EntityId>()
  spy.get = (id): EntityId => {
    if (id === entities[seen]?.id) seen++
    return 0
  }
  const startsRight = entities.length === 0 || components.length === 0 || view.getUint32(0) === entities[0].id
  createSoADeserializer(sinks)(values, spy)
  if (!startsRight || (components.length > 0 && seen < entities.length)) throw new RangeError('Its values do not fit.')
}

export function readSnapshot(bytes: ArrayBuffer | ArrayBufferView, components: readonly object[]): Snapshot {
  try {
    const view = ArrayBuffer.isView(bytes)
      ? new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength)
      : new DataView(bytes)
    const { entities, end } = readEntities(view, components)
    const values = new Uint8Array(new Uint8Array(view.buffer, view.byteOffset + end, view.byteLength - end)).buffer
    // bitECS would never come to the end of them.
    if (components.length === 0 && values.byteLength > 0) throw new RangeError('The list of components is empty.')
    rehearseValues(values, components, entities)
    return { entities, values }
  } catch (cause) {
    throw new TransformError(
      'bad-snapshot',
      'These bytes are no whole snapshot of these components. Pass what createSnapshotSerializer gave, with its list.',
      { cause },
    )
  }
}
