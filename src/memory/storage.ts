import { ENTITY, IDS, MATRIX, SHAPES } from '../components/catalog.js'
import { Bits, Header, Id, Stage } from '../components/ids.js'
import type { Bitset } from './bitset.js'
import { Extent } from './extent.js'
import type { Layout } from './layout.js'

type Field = Float32Array | Uint32Array

/** Typed views of the memory that kernels work on. Unless noted, arrays are indexed by entity id. */
export interface Storage {
  readonly layout: Layout
  readonly buffer: ArrayBufferLike
  readonly extent: Extent
  /** Per component, per field. */
  readonly values: readonly (readonly Field[])[]
  /** The same, as the last update saw it. Kept only for watched components. */
  readonly shadows: readonly (readonly Field[])[]
  /** From here to `customInheritance`: the bitsets that `Bits` describes. */
  readonly dirty: readonly Bitset[]
  readonly runs: readonly Bitset[]
  readonly watched: readonly Bitset[]
  readonly marked: Bitset
  readonly rewritten: Bitset
  readonly customInheritance: Bitset
  /** The start of the calling thread's working space. */
  readonly scratchMatrix: Float32Array
  /** The inputs that the Euler and composite stages use. No two of those stages share one. */
  readonly innerReads: Int32Array
  /** The inputs that the entity's TRS stage uses. */
  readonly localReads: Int32Array
  readonly scaleSource: Uint8Array
  /** The live entity that `Parent.value` named when it was last seen, or 0. */
  readonly parentOf: Int32Array
  /** By slot: the linked entities, parents first, with 0 for a hole. */
  readonly order: Int32Array
}

export function viewBitset({ header, ids }: Layout, buffer: ArrayBufferLike, index: number): Bitset {
  return new Int32Array(buffer, header[Header.Bitsets] + index * header[Header.BitsetStride], ids / 32)
}

export function createStorage(layout: Layout, buffer: ArrayBufferLike): Storage {
  const { header, ids, slots } = layout
  new Uint32Array(buffer, 0, header.length).set(header)

  const viewFields = (id: Id, offset: number): Field[] =>
    SHAPES[id].fields.map((_, field) => {
      const address = header[Header.Values + id] + field * header[Header.FieldStride] + offset
      if (SHAPES[id] === ENTITY) return new Uint32Array(buffer, address, ids)
      return new Float32Array(buffer, address, SHAPES[id] === MATRIX ? ids * 16 : ids)
    })
  const viewBitsets = (first: Bits, length: number): Bitset[] =>
    Array.from({ length }, (_, index) => viewBitset(layout, buffer, first + index))

  return {
    layout,
    buffer,
    extent: new Extent(),
    scratchMatrix: new Float32Array(buffer, header[Header.Scratch], 16),
    customInheritance: viewBitset(layout, buffer, Bits.CustomInheritance),
    values: IDS.map((id) => viewFields(id, 0)),
    shadows: IDS.map((id) => viewFields(id, header[Header.ShadowOffset])),
    dirty: viewBitsets(Bits.Dirty, Stage.Count),
    runs: viewBitsets(Bits.Runs, Stage.Count),
    watched: viewBitsets(Bits.Watched, Id.Count),
    marked: viewBitset(layout, buffer, Bits.Marked),
    rewritten: viewBitset(layout, buffer, Bits.Rewritten),
    innerReads: new Int32Array(buffer, header[Header.InnerReads], ids),
    localReads: new Int32Array(buffer, header[Header.LocalReads], ids),
    scaleSource: new Uint8Array(buffer, header[Header.ScaleSource], ids),
    parentOf: new Int32Array(buffer, header[Header.ParentOf], ids),
    order: new Int32Array(buffer, header[Header.Order], slots),
  }
}

export function matricesOf(storage: Storage, id: Id): Float32Array {
  return storage.values[id][0] as Float32Array
}

export function shadowMatricesOf(storage: Storage, id: Id): Float32Array {
  return storage.shadows[id][0] as Float32Array
}

export function parentValues(storage: Storage): Uint32Array {
  return storage.values[Id.Parent][0] as Uint32Array
}
