// The two loops that every moving entity goes through, written out by hand: gl-matrix cannot work at an offset, and
// copying matrices in and out of it costs more than the arithmetic.
import { has, lowestBit } from '../../components/catalog.js'
import { Id, MATRIX_FACTORS, Stage } from '../../components/ids.js'
import { hasBit, setBit } from '../../memory/bitset.js'
import { matricesOf, type Storage } from '../../memory/storage.js'
import { matricesDiffer } from '../../memory/values.js'
import type { InheritanceRule } from '../backend.js'

/** Where a root's matrix is built, to be compared with the old one. */
const aside = new Float32Array(16)

/** Stores a root's LocalToWorld, and notes whether it moved. */
export function storeWorldMatrix(storage: Storage, eid: number, matrix: Float32Array): void {
  const worlds = matricesOf(storage, Id.LocalToWorld)
  if (matricesDiffer(matrix, 0, worlds, eid * 16)) setBit(storage.dirty[Stage.Moved], eid)
  worlds.set(matrix, eid * 16)
}

/** Writes `output` of those entities in a word that have no matrix among their factors. Returns the others. */
export function composePlainTrs(storage: Storage, output: Id, word: number, entities: number): number {
  const { localReads } = storage
  const values = storage.values as Float32Array[][]
  const translation = values[Id.Translation]
  const rotation = values[Id.Rotation]
  const scale = values[Id.NonUniformScale]
  const isRoot = output === Id.LocalToWorld
  const out = isRoot ? aside : matricesOf(storage, output)
  let others = 0
  for (; entities; entities &= entities - 1) {
    const eid = (word << 5) + lowestBit(entities)
    const reads = localReads[eid]
    if (reads & MATRIX_FACTORS) {
      others |= 1 << eid
      continue
    }
    const rotates = has(reads, Id.Rotation)
    const x = rotates ? rotation[0][eid] : 0
    const y = rotates ? rotation[1][eid] : 0
    const z = rotates ? rotation[2][eid] : 0
    const w = rotates ? rotation[3][eid] : 1
    const stretches = has(reads, Id.NonUniformScale)
    const uniform = has(reads, Id.Scale) ? values[Id.Scale][0][eid] : 1
    const sx = stretches ? scale[0][eid] : uniform
    const sy = stretches ? scale[1][eid] : uniform
    const sz = stretches ? scale[2][eid] : uniform
    const translates = has(reads, Id.Translation)
    const at = isRoot ? 0 : eid * 16
    out[at] = (1 - 2 * (y * y + z * z)) * sx
    out[at + 1] = 2 * (x * y + w * z) * sx
    out[at + 2] = 2 * (x * z - w * y) * sx
    out[at + 4] = 2 * (x * y - w * z) * sy
    out[at + 5] = (1 - 2 * (x * x + z * z)) * sy
    out[at + 6] = 2 * (y * z + w * x) * sy
    out[at + 8] = 2 * (x * z + w * y) * sz
    out[at + 9] = 2 * (y * z - w * x) * sz
    out[at + 10] = (1 - 2 * (x * x + y * y)) * sz
    out[at + 12] = translates ? translation[0][eid] : 0
    out[at + 13] = translates ? translation[1][eid] : 0
    out[at + 14] = translates ? translation[2][eid] : 0
    out[at + 3] = out[at + 7] = out[at + 11] = 0
    out[at + 15] = 1
    if (isRoot) storeWorldMatrix(storage, eid, aside)
  }
  return others
}

/** Stores left · right at `at`, where `right` starts too. Returns whether that changed it, as `matricesDiffer` does. */
function multiplyInPlace(worlds: Float32Array, left: number, right: Float32Array, at: number): boolean {
  // prettier-ignore
  const
    x0 = worlds[left], x1 = worlds[left + 1], x2 = worlds[left + 2], x3 = worlds[left + 3],
    y0 = worlds[left + 4], y1 = worlds[left + 5], y2 = worlds[left + 6], y3 = worlds[left + 7],
    z0 = worlds[left + 8], z1 = worlds[left + 9], z2 = worlds[left + 10], z3 = worlds[left + 11],
    w0 = worlds[left + 12], w1 = worlds[left + 13], w2 = worlds[left + 14], w3 = worlds[left + 15]
  let changed = false
  for (let column = at + 12; column >= at; column -= 4) {
    const x = right[column]
    const y = right[column + 1]
    const z = right[column + 2]
    const w = right[column + 3]
    const row0 = x0 * x + y0 * y + z0 * z + w0 * w
    const row1 = x1 * x + y1 * y + z1 * z + w1 * w
    const row2 = x2 * x + y2 * y + z2 * z + w2 * w
    const row3 = x3 * x + y3 * y + z3 * z + w3 * w
    changed ||=
      differs(worlds[column], row0) ||
      differs(worlds[column + 1], row1) ||
      differs(worlds[column + 2], row2) ||
      differs(worlds[column + 3], row3)
    worlds[column] = row0
    worlds[column + 1] = row1
    worlds[column + 2] = row2
    worlds[column + 3] = row3
  }
  return changed
}

function differs(old: number, value: number): boolean {
  return old !== Math.fround(value) && (old === old || value === value)
}

/** LocalToWorld = the parent's LocalToWorld · LocalToParent, wherever either changed. */
export function propagate(storage: Storage, fromSlot: number, toSlot: number, rule: InheritanceRule | undefined): void {
  const { order, parentOf } = storage
  const moved = storage.dirty[Stage.Moved]
  const runs = storage.runs[Stage.LocalToParent]
  const dirty = storage.dirty[Stage.LocalToParent]
  const worlds = matricesOf(storage, Id.LocalToWorld)
  const locals = matricesOf(storage, Id.LocalToParent)
  for (let slot = fromSlot; slot < toSlot; slot++) {
    const eid = order[slot]
    const parent = parentOf[eid]
    if (!hasBit(runs, eid) || !(hasBit(dirty, eid) || hasBit(moved, parent))) continue
    if (rule && hasBit(storage.customInheritance, eid)) {
      rule.inherit(eid, storage.scratchMatrix.byteOffset)
      storeWorldMatrix(storage, eid, storage.scratchMatrix)
    } else if (multiplyInPlace(worlds, parent * 16, locals, eid * 16)) {
      setBit(moved, eid)
    }
  }
}
