// Where everything lies in a world's one block of memory. Pages that are never written cost nothing.
import { IDS, MATRIX, SHAPES } from '../components/catalog.js'
import { Bits, Header, Size } from '../components/ids.js'
import { READERS, RULES } from '../components/rules.js'

const CACHE_LINE = 64
/** How many ids a bitset has in one cache line. */
export const IDS_PER_LINE = CACHE_LINE * 8
export const PAGE_BYTES = 65536
export const MATRIX_BYTES = 64
/** Skins have this much for each joint of `jointCapacity`: two matrices and an entity id. */
export const JOINT_BYTES = 2 * MATRIX_BYTES + 4

/** All that WebAssembly can address. */
const MAX_PAGES = 65536

export interface Layout {
  /** Entity ids that have room: more than `capacity`, in whole cache lines of a bitset. */
  readonly ids: number
  /** Entries of the update order, which may be a fifth holes. */
  readonly slots: number
  readonly header: readonly number[]
  /** Where the skins' room starts. The arena follows it. */
  readonly arenaAt: number
  readonly pages: number
}

export function createLayout(capacity: number, arenaBytes: number): Layout {
  const ids = Math.ceil((capacity + 1) / IDS_PER_LINE) * IDS_PER_LINE
  const slots = 2 * ids
  const header = new Array<number>(Header.Count).fill(0)
  let end = 0
  const reserve = (bytes: number): number => {
    const start = end
    end += Math.ceil(bytes / CACHE_LINE) * CACHE_LINE
    return start
  }
  // The spare lines keep one entity's fields from competing for the same cache set.
  const fieldStride = ids * 4 + 3 * CACHE_LINE

  reserve(Header.Count * 4)
  header[Header.Scratch] = reserve(Size.MaxThreads * Size.ScratchBytes)
  header[Header.BitsetStride] = ids / 8 + CACHE_LINE
  header[Header.Bitsets] = reserve((Bits.ThreadMoved + Size.MaxThreads) * header[Header.BitsetStride])
  for (const entry of [Header.InnerReads, Header.LocalReads, Header.ScaleSource, Header.ParentOf]) {
    header[entry] = reserve(fieldStride)
  }
  header[Header.Order] = reserve(slots * 4)

  const valuesAt = end
  header[Header.FieldStride] = fieldStride
  for (const id of IDS) {
    const size = SHAPES[id].identity.length
    header[Header.Values + id] = reserve(size * fieldStride + (SHAPES[id] === MATRIX ? CACHE_LINE : 0))
    header[Header.Sizes + id] = size
    header[Header.Readers + id] = READERS[id]
  }
  header[Header.ShadowOffset] = end - valuesAt
  reserve(end - valuesAt)
  for (const { stage, output } of RULES) header[Header.Outputs + stage] = output

  const arenaAt = reserve(arenaBytes)
  return { ids, slots, header, arenaAt, pages: Math.min(Math.ceil(end / PAGE_BYTES), MAX_PAGES) }
}
