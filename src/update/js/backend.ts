// The backend for where WebAssembly is missing or forbidden. The twin of simd/assembly/stages.ts.
import type { EntityId } from 'bitecs'
import { has, lowestBit } from '../../components/catalog.js'
import { EULER_STAGES, Id, INNER_STAGES, Size, Stage, TRS_STAGES } from '../../components/ids.js'
import { READERS, RULES } from '../../components/rules.js'
import type { Storage } from '../../memory/storage.js'
import { readValue, writeValue } from '../../memory/values.js'
import type { Inputs } from '../../systems/factors.js'
import { createValueScratch, FORMULAS } from '../../systems/formulas.js'
import type { Backend } from '../backend.js'
import type { Kernels } from '../kernels.js'
import { Detector, makeDirty } from './detect.js'
import { composePlainTrs, propagate, storeWorldMatrix } from './hot-loops.js'

const result = new Float64Array(16)
const rounded = new Float32Array(16)

export class JsBackend implements Backend, Inputs {
  private readonly detector: Detector
  private readonly scratch = createValueScratch()
  /** Whose values `read` gives. */
  private source: EntityId = 0

  constructor(
    private readonly storage: Storage,
    private readonly kernels: Kernels,
  ) {
    this.detector = new Detector(storage)
  }

  read(id: Id): Float64Array {
    return readValue(this.storage, id, this.source, this.scratch[id])
  }

  findRewrittenParents(fromWord: number, toWord: number, onlyMarked: number): number {
    return this.detector.findRewrittenParents(fromWord, toWord, onlyMarked)
  }

  runStages(fromWord: number, toWord: number, stages: number, watched: number): void {
    for (let start = fromWord; start < toWord; start += Size.BatchWords) {
      const end = Math.min(start + Size.BatchWords, toWord)
      this.detector.takeInMarks(start, end)
      for (let ids = watched; ids; ids &= ids - 1) this.detector.detectChanges(lowestBit(ids), start, end)
      for (let rest = stages; rest; rest &= rest - 1) this.runStage(lowestBit(rest), start, end)
    }
  }

  propagate(fromSlot: number, toSlot: number): void {
    propagate(this.storage, fromSlot, toSlot, this.kernels.inheritanceRule)
  }

  private runStage(stage: Stage, fromWord: number, toWord: number): void {
    const { storage } = this
    const dirty = storage.dirty[stage]
    const { output } = RULES[stage]
    const isTrs = has(TRS_STAGES, stage)
    const readers = READERS[output] & ~((1 << stage) | (1 << Stage.Moved))
    for (let word = fromWord; word < toWord; word++) {
      if (!dirty[word]) continue
      const entities = dirty[word] & storage.runs[stage][word]
      dirty[word] = 0
      let rest = isTrs ? composePlainTrs(storage, output, word, entities) : entities
      for (; rest; rest &= rest - 1) this.runOn(stage, (word << 5) + lowestBit(rest))
      makeDirty(storage, readers, word, entities)
    }
  }

  private runOn(stage: Stage, eid: EntityId): void {
    const { storage } = this
    const { inputs, output } = RULES[stage]
    const usesParent = stage === Stage.ParentScaleInverse
    this.source = usesParent ? storage.parentOf[eid] : eid
    const ownReads = has(INNER_STAGES, stage) ? storage.innerReads : storage.localReads
    FORMULAS[stage](result, usesParent ? 1 << storage.scaleSource[this.source] : ownReads[eid] & inputs, this)

    if (output === Id.LocalToWorld) {
      rounded.set(result)
      return storeWorldMatrix(storage, eid, rounded)
    }
    if (has(EULER_STAGES, stage)) {
      // The shadow is written too, so that the result is not taken for a write of the user's.
      for (let field = 0; field < 4; field++) storage.shadows[output][field][eid] = result[field]
    }
    writeValue(storage, output, eid, result)
  }
}
