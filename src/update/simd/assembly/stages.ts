// Runs the stages that need no order among entities.
import { Bits, Header, Id, Size, Stage, TRS_STAGES } from '../../../components/ids'
import { composeCompositeRotation, composeCompositeScale } from './composites'
import { detectChanges, takeInMarks } from './detect'
import { composeEuler } from './euler'
import { invertOrZero, invertParentScale } from './inverse'
import { ALL_LANES } from './lanes'
import { header, makeDirty, matrixAt, wordAt } from './memory'
import { composeTrs } from './trs'

function runOnEach(stage: i32, first: i32, entities: i32): void {
  for (; entities; entities &= entities - 1) {
    const eid = first + ctz(entities)
    if (stage == Stage.ParentScaleInverse) invertParentScale(eid)
    else invertOrZero(matrixAt(Id.WorldToLocal, eid), matrixAt(Id.LocalToWorld, eid))
  }
}

function runOnFours(stage: i32, output: i32, first: i32, entities: i32): void {
  for (; entities; entities >>>= 4, first += 4) {
    const lanes = entities & ALL_LANES
    if (!lanes) continue
    if ((1 << stage) & TRS_STAGES) composeTrs(output, first, lanes)
    else if (stage == Stage.CompositeRotation) composeCompositeRotation(first, lanes)
    else if (stage == Stage.CompositeScale) composeCompositeScale(first, lanes)
    else composeEuler(output == Id.Rotation ? Id.RotationEulerXYZ : Id.PostRotationEulerXYZ, output, first, lanes)
  }
}

function runStage(stage: i32, fromWord: i32, toWord: i32): void {
  const dirty = wordAt(Bits.Dirty + stage, 0)
  const output = <i32>header(Header.Outputs + stage)
  // An entity counts as moved only where its matrix came out different, which is noted as it is stored.
  const readers = (<i32>header(Header.Readers + output)) & ~((1 << stage) | (1 << Stage.Moved))
  for (let word = fromWord; word < toWord; word++) {
    let entities = load<i32>(dirty + (word << 2))
    if (!entities) continue
    store<i32>(dirty + (word << 2), 0)
    entities &= load<i32>(wordAt(Bits.Runs + stage, word))
    if (stage == Stage.ParentScaleInverse || stage == Stage.WorldToLocal) runOnEach(stage, word << 5, entities)
    else runOnFours(stage, output, word << 5, entities)
    makeDirty(readers, word, entities)
  }
}

export function runStages(fromWord: i32, toWord: i32, stages: i32, watched: i32): void {
  for (let start = fromWord; start < toWord; start += Size.BatchWords) {
    const end = min(start + Size.BatchWords, toWord)
    takeInMarks(start, end)
    for (let ids = watched; ids; ids &= ids - 1) detectChanges(ctz(ids), start, end)
    for (let rest = stages; rest; rest &= rest - 1) runStage(ctz(rest), start, end)
  }
}
