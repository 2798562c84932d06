// The backend for where WebAssembly is missing or forbidden. The twin of simd/assembly/stages.ts.
import type { EntityId } from 'bitecs'
import { has, lowestBit } from '../../components/catalog.js'
import { EULER_STAGES, Id, Size, Stage, TRS_STAGES } from '../../components/ids.js'
import { READERS, RULES } from '../../components/rules.js'
import type { Storage } from '../../memory/storage.js'
import { readValue, writeValue } from '../../memory/values.js'
import { composeCompositeScale } from '../../systems/composite-scale.js'
import type { Inputs } from '../../systems/factors.js'
import { createValueScratch } from '../../systems/formulas.js'
import { composeParentScaleInverse } from '../../systems/parent-scale-inverse.js'
import { composeWorldToLocal } from '../../systems/world-to-local.js'
import type { Backend } from '../backend.js'
import type { Kernels } from '../kernels.js'
import { storeCompositeRotation, storeEuler, storeTrs } from './compose.js'
import { detectChanges, differingBits, findRewrittenParents, makeDirty, takeInMarks, viewAsBits } from './detect.js'
import { propagate } from './propagate.js'

const result = new Float64Array(16)

export class JsBackend implements Backend, Inputs {
  readonly #values: Int32Array[][]
  readonly #shadows: Int32Array[][]
  readonly #scratch = createValueScratch()
  /** Whose values `read` gives. */
  #source: EntityId = 0

  constructor(
    private readonly storage: Storage,
    private readonly kernels: Kernels,
  ) {
    this.#values = viewAsBits(storage.values)
    this.#shadows = viewAsBits(storage.shadows)
  }

  read(id: Id): Float64Array {
    return readValue(this.storage, id, this.#source, this.#scratch[id])
  }

  findRewrittenParents(fromWord: number, toWord: number, onlyMarked: number): number {
    return findRewrittenParents(this.storage, fromWord, toWord, onlyMarked)
  }

  skipUnwritten(fromWord: number, toWord: number, stage: Stage, onlyMarked: number): number {
    const { output } = RULES[stage]
    const { runs, marked } = this.storage
    for (let word = fromWord; word < toWord; word++) {
      const owned = runs[stage][word] & (onlyMarked ? marked[word] : -1)
      for (let field = 0; owned && field < 4; field++) {
        if (differingBits(this.#values[output][field], this.#shadows[output][field], word << 5) & owned) return word
      }
    }
    return toWord
  }

  runStages(fromWord: number, toWord: number, stages: number, watched: number): void {
    for (let start = fromWord; start < toWord; start += Size.BatchWords) {
      const end = Math.min(start + Size.BatchWords, toWord)
      takeInMarks(this.storage, start, end)
      for (let ids = watched; ids; ids &= ids - 1) {
        const id = lowestBit(ids)
        detectChanges(this.storage, id, this.#values[id], this.#shadows[id], start, end)
      }
      for (let rest = stages; rest; rest &= rest - 1) this.#runStage(lowestBit(rest), start, end)
    }
  }

  propagate(fromSlot: number, toSlot: number): void {
    propagate(this.storage, fromSlot, toSlot, this.kernels.inheritanceRule)
  }

  #runStage(stage: Stage, fromWord: number, toWord: number): void {
    const { storage } = this
    const dirty = storage.dirty[stage]
    const { output } = RULES[stage]
    const isTrs = has(TRS_STAGES, stage)
    const readers = READERS[output] & ~((1 << stage) | (1 << Stage.Moved))
    for (let word = fromWord; word < toWord; word++) {
      if (!dirty[word]) continue
      const entities = dirty[word] & storage.runs[stage][word]
      dirty[word] = 0
      for (let rest = entities; rest; rest &= rest - 1) {
        const eid = (word << 5) + lowestBit(rest)
        if (isTrs) storeTrs(storage, output, eid)
        else if (stage === Stage.CompositeRotation) storeCompositeRotation(storage, eid)
        else if (has(EULER_STAGES, stage)) storeEuler(storage, stage, eid)
        else this.#runFormula(stage, eid)
      }
      makeDirty(storage, readers, word, entities)
    }
  }

  /** For the stages that seldom run on many entities. */
  #runFormula(stage: Stage, eid: EntityId): void {
    const { storage } = this
    const { inputs, output } = RULES[stage]
    // Not through `FORMULAS`, which would bring every other formula into the systems' bundle.
    if (stage === Stage.ParentScaleInverse) {
      this.#source = storage.parentOf[eid]
      composeParentScaleInverse(result, 1 << storage.scaleSource[this.#source], this)
    } else {
      this.#source = eid
      const compose = stage === Stage.CompositeScale ? composeCompositeScale : composeWorldToLocal
      compose(result, storage.innerReads[eid] & inputs, this)
    }
    writeValue(storage, output, eid, result)
  }
}
