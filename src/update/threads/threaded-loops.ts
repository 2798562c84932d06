// Spreads a backend's loops over a pool, where there is enough work to pay for waking it.
import { lowestBit } from '../../components/catalog.js'
import { ALL_STAGES, Bits, Stage } from '../../components/ids.js'
import { countBits, type Bitset } from '../../memory/bitset.js'
import { IDS_PER_LINE } from '../../memory/layout.js'
import { viewBitset } from '../../memory/storage.js'
import type { Parts } from '../../world/state.js'
import type { InheritanceRule, Loops } from '../backend.js'
import type { SharedKernel } from '../kernels.js'
import { Control, Job, MAX_CHUNKS } from './jobs.js'
import { partitionOrder, type Partition } from './partition.js'
import { CHUNKS_PER_THREAD, type Pool } from './pool.js'

/** Fewer entities than this are done before a worker would have woken. */
const MIN_SHARED_ENTITIES = 8192
const SAMPLED_WORDS = 61

const WORDS_PER_LINE = IDS_PER_LINE / 32
/** The share of the order that edits may add, and the calling thread then does alone, before it is laid out again. */
const MAX_TAIL_SHARE = 1 / 8

export class ThreadedLoops implements Loops {
  private readonly chunks: number
  /** Each thread notes moves in a set of its own, so that no two write to one cache line. */
  private readonly movedByThread: Bitset[]
  private partition: Partition | undefined
  private hasUnmergedMoves = false

  constructor(
    private readonly state: Parts<'storage' | 'backend' | 'order' | 'kernels'>,
    private readonly pool: Pool,
  ) {
    const { layout, buffer } = state.storage
    this.chunks = Math.min(pool.threads * CHUNKS_PER_THREAD, MAX_CHUNKS - 1)
    this.movedByThread = Array.from({ length: pool.threads }, (_, thread) =>
      viewBitset(layout, buffer, Bits.ThreadMoved + thread),
    )
  }

  runStages(fromWord: number, toWord: number, stages: number, watched: number): void {
    const { pool } = this
    if (!pool.hasWorkers || this.estimateWork(fromWord, toWord, stages, watched) < MIN_SHARED_ENTITIES) {
      return this.state.backend.runStages(fromWord, toWord, stages, watched)
    }
    const step = Math.ceil((toWord - fromWord) / this.chunks / WORDS_PER_LINE) * WORDS_PER_LINE
    let chunks = 0
    for (let word = fromWord; word < toWord; word += step) pool.control[Control.Bounds + chunks++] = word
    pool.control[Control.Bounds + chunks] = toWord
    pool.run(Job.RunStages, chunks, stages, watched)
  }

  propagate(fromSlot: number, toSlot: number, moved: number): void {
    const { state, pool } = this
    const { inheritanceRule, inheritanceBinary } = state.kernels
    // The workers can run a feature's rule only from its kernel.
    if (inheritanceBinary) pool.send(inheritanceBinary, inheritanceRule as InheritanceRule & SharedKernel)
    if (!pool.hasWorkers || (inheritanceRule && !inheritanceBinary) || toSlot - fromSlot < MIN_SHARED_ENTITIES)
      return state.backend.propagate(fromSlot, toSlot, moved)
    // From the very start, since the slots may be renumbered. Doing one twice gives the same result.
    const { bounds } = this.currentPartition()
    state.backend.propagate(1, bounds[0], moved)
    const shared = state.storage.dirty[Stage.Moved]
    for (let thread = 0; thread < pool.threads; thread++) {
      const own = this.movedByThread[thread]
      for (let word = 0; word < state.storage.extent.words; word++) own[word] = shared[word]
    }
    pool.control.set(bounds, Control.Bounds)
    this.hasUnmergedMoves = true
    pool.run(Job.Propagate, bounds.length - 1)
    this.mergeMoves()
    state.backend.propagate(bounds[bounds.length - 1], state.order.length, moved)
  }

  mergeMoves(): void {
    const { state, movedByThread } = this
    for (let thread = 0; this.hasUnmergedMoves && thread < movedByThread.length; thread++) {
      state.storage.extent.merge(state.storage.dirty[Stage.Moved], movedByThread[thread])
    }
    this.hasUnmergedMoves = false
  }

  private currentPartition(): Partition {
    const { partition, state } = this
    const isCurrent =
      partition?.epoch === state.order.epoch &&
      state.order.length - partition.bounds[partition.bounds.length - 1] <= state.order.length * MAX_TAIL_SHARE
    return isCurrent ? partition : (this.partition = partitionOrder(state, this.chunks))
  }

  /** About how many entities have work to be done, from change detection on a sample of them. */
  private estimateWork(fromWord: number, toWord: number, stages: number, watched: number): number {
    const { backend, storage } = this.state
    const counted = watched ? ALL_STAGES : stages
    const step = Math.ceil((toWord - fromWord) / SAMPLED_WORDS)
    let found = 0
    for (let word = fromWord; word < toWord; word += step) {
      backend.runStages(word, word + 1, 0, watched)
      let bits = 0
      for (let rest = counted; rest; rest &= rest - 1) bits |= storage.dirty[lowestBit(rest)][word]
      found += countBits(bits)
    }
    return found * step
  }
}
