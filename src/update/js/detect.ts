// Finds raw writes by comparing components with their shadow copies. The twin of simd/assembly/detect.ts.
import { lowestBit, MATRIX, SHAPES } from '../../components/catalog.js'
import { COMPARED_WHEN_MARKED, Id, MARKED_STAGES } from '../../components/ids.js'
import { READERS } from '../../components/rules.js'
import { matricesOf, parentValues, shadowMatricesOf, type Storage } from '../../memory/storage.js'
import { copyMatrix, matricesDiffer } from '../../memory/values.js'

/** Makes `stages` dirty on those of the entities in `bits` that they run on. */
export function makeDirty({ dirty, runs }: Storage, stages: number, word: number, bits: number): void {
  for (; stages; stages &= stages - 1) {
    const stage = lowestBit(stages)
    dirty[stage][word] |= bits & runs[stage][word]
  }
}

export function differingBits(values: Int32Array, shadows: Int32Array, first: number): number {
  let differing = 0
  for (let lane = 0; lane < 32; lane++) if (values[first + lane] !== shadows[first + lane]) differing |= 1 << lane
  return differing
}

function syncField(values: Int32Array, shadows: Int32Array, first: number): number {
  let changed = 0
  for (let lane = 0; lane < 32; lane++) {
    const value = values[first + lane]
    if (value === shadows[first + lane]) continue
    shadows[first + lane] = value
    changed |= 1 << lane
  }
  return changed
}

/** The components and their shadows as integers, in which NaN equals itself. */
export function viewAsBits(components: Storage['values']): Int32Array[][] {
  return components.map((fields) => fields.map((field) => new Int32Array(field.buffer, field.byteOffset, field.length)))
}

export function detectChanges(
  storage: Storage,
  id: Id,
  values: Int32Array[],
  shadows: Int32Array[],
  fromWord: number,
  toWord: number,
): void {
  const watched = storage.watched[id]
  for (let word = fromWord; word < toWord; word++) {
    if (!watched[word]) continue
    if (SHAPES[id] === MATRIX) {
      detectInMatrices(storage, id, word, watched[word])
      continue
    }
    let changed = 0
    for (let field = 0; field < values.length; field++) changed |= syncField(values[field], shadows[field], word << 5)
    if (changed) makeDirty(storage, READERS[id], word, changed & watched[word])
  }
}

export function takeInMarks(storage: Storage, fromWord: number, toWord: number): void {
  const { marked, watched } = storage
  for (let word = fromWord; word < toWord; word++) {
    if (!marked[word]) continue
    makeDirty(storage, MARKED_STAGES, word, marked[word])
    for (let ids = COMPARED_WHEN_MARKED; ids; ids &= ids - 1) {
      const id = lowestBit(ids)
      const candidates = marked[word] & watched[id][word]
      if (!candidates) continue
      if (SHAPES[id] === MATRIX) detectInMatrices(storage, id, word, candidates)
      else detectInLanes(storage, id, word, candidates)
    }
    marked[word] = 0
  }
}

export function findRewrittenParents(storage: Storage, fromWord: number, toWord: number, onlyMarked: number): number {
  const { marked, rewritten, watched } = storage
  const parents = parentValues(storage)
  const previous = storage.values[Id.PreviousParent][0]
  const seen = storage.shadows[Id.Parent][0]
  let found = 0
  for (let word = fromWord; word < toWord; word++) {
    const linked = watched[Id.PreviousParent][word]
    for (let bits = watched[Id.Parent][word] & (onlyMarked ? marked[word] : -1); bits; bits &= bits - 1) {
      const eid = (word << 5) + lowestBit(bits)
      if (parents[eid] === seen[eid] && (previous[eid] === seen[eid] || !(linked & (1 << eid)))) continue
      rewritten[word] |= 1 << eid
      found = 1
    }
  }
  return found
}

function detectInMatrices(storage: Storage, id: Id, word: number, candidates: number): void {
  const matrices = matricesOf(storage, id)
  const shadows = shadowMatricesOf(storage, id)
  for (; candidates; candidates &= candidates - 1) {
    const at = ((word << 5) + lowestBit(candidates)) * 16
    if (!matricesDiffer(matrices, at, shadows, at)) continue
    makeDirty(storage, READERS[id], word, candidates & -candidates)
    copyMatrix(matrices, at, shadows, at)
  }
}

/** It leaves the neighbours' shadows alone, as they may yet be marked. */
function detectInLanes(storage: Storage, id: Id, word: number, candidates: number): void {
  let changed = 0
  for (let field = 0; field < storage.values[id].length; field++) {
    const values = storage.values[id][field]
    const shadows = storage.shadows[id][field]
    for (let rest = candidates; rest; rest &= rest - 1) {
      const eid = (word << 5) + lowestBit(rest)
      if (values[eid] !== shadows[eid]) changed |= 1 << eid
      shadows[eid] = values[eid]
    }
  }
  if (changed) makeDirty(storage, READERS[id], word, changed)
}
