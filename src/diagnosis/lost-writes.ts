// Finds the raw writes that no update will notice: to a matrix that a system owns, and unmarked ones.
import type { EntityId } from 'bitecs'
import { mat4 } from 'gl-matrix'
import { has, idsIn, MATRIX, NAMES, SHAPES } from '../components/catalog.js'
import { ALL_STAGES, Id, Stage } from '../components/ids.js'
import { RULES } from '../components/rules.js'
import type { TransformWarning } from '../components/types.js'
import { newMatrix } from '../maths/scratch.js'
import { hasBit } from '../memory/bitset.js'
import type { Storage } from '../memory/storage.js'
import { copyValue } from '../memory/values.js'
import { combine, modesOf } from '../space/world-matrix.js'
import { FORMULAS } from '../systems/formulas.js'
import type { TransformState } from '../world/state.js'

/** Relative to the largest number in a column. Float32 rounding stays under this. */
const TOLERANCE = 1e-5

function isSameMatrix(stored: Float64Array, wanted: Float64Array, slack: number): boolean {
  return wanted.every((value, index) => {
    const column = wanted.subarray(index & ~3, (index & ~3) + 4)
    return !(Math.abs(stored[index] - value) > TOLERANCE * Math.max(slack, ...column.map(Math.abs)))
  })
}

function differsFromShadow(storage: Storage, id: Id, eid: EntityId): boolean {
  const shadow = copyValue({ ...storage, values: storage.shadows }, id, eid)
  return copyValue(storage, id, eid).some((value, at) => value !== shadow[at] && !Object.is(value, shadow[at]))
}

/** Whether the next update is going to look at the entity anyway. */
function isPending({ storage, edits, plans, settings }: TransformState, eid: EntityId): boolean {
  if (edits.needPlan.has(eid) || hasBit(storage.marked, eid)) return true
  const { watched, stages } = plans.last(eid)
  if (storage.dirty.some((set, stage) => has(stages & ALL_STAGES, stage) && hasBit(set, eid))) return true
  return (
    settings.changeDetection === 'auto' &&
    idsIn(watched & ~(1 << Id.PreviousParent)).some((id) => differsFromShadow(storage, id, eid))
  )
}

/** What a stage gives from its inputs as they are stored, and the size of the numbers that it adds up. */
function recompute(state: TransformState, eid: EntityId, stage: Stage, parent: EntityId): [Float64Array, number] {
  const { storage } = state
  const out = newMatrix()
  let largest = 1
  const read = (id: Id, source: EntityId): Float64Array => {
    const value = copyValue(storage, id, source)
    largest = Math.max(largest, ...value.map(Math.abs))
    return value
  }
  if (stage !== Stage.LocalToParent) {
    const source = stage === Stage.ParentScaleInverse ? parent : eid
    FORMULAS[stage](out, state.plans.last(eid).reads[stage], { read: (id) => read(id, source) })
    return [out, largest / 10]
  }
  const modes = modesOf(state, eid)
  const axes = read(Id.LocalToWorld, parent)
  mat4.copy(out, axes)
  modes?.adaptParent(eid, out, axes)
  if (!modes?.copiesParent(eid)) combine(out, out, axes, read(Id.LocalToParent, eid))
  return [out, largest / 10]
}

/** The entity's first matrix that does not hold what its system would write. */
function findStaleMatrix(state: TransformState, eid: EntityId, isParentKnown: boolean): Id | undefined {
  const parent = state.tree.linkedParent(eid)
  const { stages } = state.plans.last(eid)
  return RULES.find(({ stage, output }) => {
    if (!has(stages & ALL_STAGES, stage) || SHAPES[output] !== MATRIX) return false
    const usesParent = stage === Stage.LocalToParent || stage === Stage.ParentScaleInverse
    if (usesParent && (!isParentKnown || state.order.isHeldByCycle(eid))) return false
    const stored = copyValue(state.storage, output, eid)
    // Near singular, float32 and float64 may not agree on an inverse at all.
    const isInverse = stage === Stage.WorldToLocal || stage === Stage.ParentScaleInverse
    const [wanted, slack] = recompute(state, eid, stage, parent)
    return !isSameMatrix(stored, wanted, isInverse ? 1000 * Math.max(...wanted.map(Math.abs)) : slack)
  })?.output
}

export function findLostWrites(state: TransformState, end: number): TransformWarning[] {
  const findings: TransformWarning[] = []
  const stale = new Map<EntityId, Id>()
  for (let eid = 1; eid < end; eid++) {
    if (!state.entities.mask[eid] || isPending(state, eid)) continue
    const id = findStaleMatrix(state, eid, !isPending(state, state.tree.linkedParent(eid)))
    if (id !== undefined) stale.set(eid, id)
  }
  const cause = state.settings.changeDetection === 'manual' ? 'Call markChanged after a raw write to its inputs. ' : ''
  for (const [eid, id] of stale) {
    // A child is out of step with a parent's overwritten matrix through no fault of its own.
    if (id === Id.LocalToWorld && stale.get(state.tree.linkedParent(eid)) === id) continue
    const remedy = `${cause}To write the matrix yourself, take it over with addToWriteGroup.`
    const message = `Entity ${eid} has a ${NAMES[id]} that its system did not write, and will not notice. ${remedy}`
    findings.push({ code: 'lost-write', message, entities: [eid] })
  }
  return findings
}
