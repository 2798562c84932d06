// Finds raw writes by comparing components with their shadow copies.
import { Bits, COMPARED_WHEN_MARKED, Header, Id, MARKED_STAGES } from '../../../components/ids'
import { copyMatrix, differsFrom } from './matrix'
import { addBits, fieldAt, header, makeDirty, matrixAt, wordAt } from './memory'

// @inline
function sameLanes(a: usize, b: usize): v128 {
  return i32x4.eq(v128.load(a), v128.load(b))
}

// @inline
function sameOfSixteen(a: usize, b: usize): i32 {
  const low = i16x8.narrow_i32x4_s(sameLanes(a, b), sameLanes(a + 16, b + 16))
  const high = i16x8.narrow_i32x4_s(sameLanes(a + 32, b + 32), sameLanes(a + 48, b + 48))
  return i8x16.bitmask(i8x16.narrow_i16x8_s(low, high))
}

/** One bit for each of 32 consecutive numbers, set where the two arrays differ. */
// @inline
function differingBits(a: usize, b: usize): i32 {
  return ~(sameOfSixteen(a, b) | (sameOfSixteen(a + 64, b + 64) << 16))
}

function detectInFields(id: i32, fields: i32, word: i32): i32 {
  let changed = 0
  for (let field = 0; field < fields; field++) {
    const values = fieldAt(id, field, word << 5)
    const shadows = values + header(Header.ShadowOffset)
    const differing = differingBits(values, shadows)
    if (!differing) continue
    changed |= differing
    copyMatrix(shadows, values)
    copyMatrix(shadows + 64, values + 64)
  }
  return changed
}

function detectInMatrices(id: i32, word: i32, candidates: i32): void {
  for (; candidates; candidates &= candidates - 1) {
    const matrix = matrixAt(id, (word << 5) + ctz(candidates))
    const shadow = matrix + header(Header.ShadowOffset)
    if (!differsFrom(shadow, v128.load(matrix), v128.load(matrix, 16), v128.load(matrix, 32), v128.load(matrix, 48)))
      continue
    // Before the copy, in case the thread dies in between.
    makeDirty(<i32>header(Header.Readers + id), word, candidates & -candidates)
    copyMatrix(shadow, matrix)
  }
}

/** Unlike `detectInFields`, it leaves the neighbours' shadows alone, as they may yet be marked. */
function detectInLanes(id: i32, word: i32, candidates: i32): void {
  for (let field = 0; field < <i32>header(Header.Sizes + id); field++) {
    const values = fieldAt(id, field, word << 5)
    const shadows = values + header(Header.ShadowOffset)
    let differing = differingBits(values, shadows) & candidates
    if (differing) makeDirty(<i32>header(Header.Readers + id), word, differing)
    for (; differing; differing &= differing - 1)
      store<i32>(shadows + (ctz(differing) << 2), load<i32>(values + (ctz(differing) << 2)))
  }
}

export function detectChanges(id: i32, fromWord: i32, toWord: i32): void {
  const size = <i32>header(Header.Sizes + id)
  for (let word = fromWord; word < toWord; word++) {
    const watched = load<i32>(wordAt(Bits.Watched + id, word))
    if (!watched) continue
    if (size == 16) {
      detectInMatrices(id, word, watched)
    } else {
      const changed = detectInFields(id, size, word) & watched
      if (changed) makeDirty(<i32>header(Header.Readers + id), word, changed)
    }
  }
}

export function takeInMarks(fromWord: i32, toWord: i32): void {
  const marks = wordAt(Bits.Marked, 0)
  for (let word = fromWord; word < toWord; word++) {
    const marked = load<i32>(marks + (word << 2))
    if (!marked) continue
    makeDirty(MARKED_STAGES, word, marked)
    for (let ids = COMPARED_WHEN_MARKED; ids; ids &= ids - 1) {
      const id = ctz(ids)
      const candidates = marked & load<i32>(wordAt(Bits.Watched + id, word))
      if (!candidates) continue
      if (header(Header.Sizes + id) == 16) detectInMatrices(id, word, candidates)
      else detectInLanes(id, word, candidates)
    }
    store<i32>(marks + (word << 2), 0)
  }
}

export function findRewrittenParents(fromWord: i32, toWord: i32, onlyMarked: i32): i32 {
  const gate = wordAt(onlyMarked ? Bits.Marked : Bits.Watched + Id.Parent, 0)
  let found = 0
  for (let word = fromWord; word < toWord; word++) {
    const candidates = load<i32>(gate + (word << 2))
    if (!candidates) continue
    const seen = fieldAt(Id.Parent, 0, word << 5) + header(Header.ShadowOffset)
    let rewritten = 0
    for (let id: i32 = Id.Parent; id <= Id.PreviousParent; id++) {
      rewritten |= differingBits(fieldAt(id, 0, word << 5), seen) & load<i32>(wordAt(Bits.Watched + id, word))
    }
    rewritten &= candidates
    if (rewritten) addBits(wordAt(Bits.Rewritten, word), rewritten)
    found |= rewritten
  }
  return found
}

export function skipUnwritten(word: i32, toWord: i32, stage: i32, onlyMarked: i32): i32 {
  const output = <i32>header(Header.Outputs + stage)
  for (; word < toWord; word++) {
    const owned = load<i32>(wordAt(Bits.Runs + stage, word)) & (onlyMarked ? load<i32>(wordAt(Bits.Marked, word)) : -1)
    for (let field = 0; owned && field < 4; field++) {
      const values = fieldAt(output, field, word << 5)
      if (differingBits(values, values + header(Header.ShadowOffset)) & owned) return word
    }
  }
  return word
}
