import type { EntityId } from 'bitecs'
import type { Arena } from '../../memory/arena.js'
import type { Owner } from '../../memory/owner.js'

const NONE = new Float32Array(0)
/** A user's view stays live while its entity gains weights, up to this many or to twice as many as it had. */
const LENT_ROOM = 64

export interface Weights {
  readonly owner: Owner
  /** In the world's memory, for the kernel to write. */
  readonly block: Float32Array
  /** The true values: `block`, or once the user has asked for them an array that no other entity will ever get. */
  values: Float32Array
}

/** That an entity must have at least `count` weights. New ones start at `initial`, or at 0. */
export type WeightsNeed = readonly [eid: EntityId, count: number, initial?: ArrayLike<unknown>]

/** Each entity's morph weights. */
export class MorphWeights {
  /** The entities whose weights have left a user's view behind, until the user is told. */
  readonly outgrown: EntityId[] = []
  /** Told when the user first gets a view of an entity's weights. */
  onLend: ((eid: EntityId) => void) | undefined
  private readonly byEntity = new Map<EntityId, Weights>()

  constructor(
    private readonly arena: Arena,
    /** Told when an entity's `block` or `values` is another array. */
    private readonly moved: (eid: EntityId) => void,
  ) {}

  find(eid: EntityId): Weights | undefined {
    return this.byEntity.get(eid)
  }

  of(eid: EntityId): Float32Array {
    return this.byEntity.get(eid)?.values ?? NONE
  }

  /** The same, for the user to keep. */
  lend(eid: EntityId): Float32Array {
    const weights = this.byEntity.get(eid)
    if (!weights) return NONE
    if (weights.values === weights.block) {
      weights.values = lentCopyOf(weights.block)
      this.moved(eid)
      this.onLend?.(eid)
    }
    return weights.values
  }

  /** Meets all the needs or, if there is no room, none. */
  ensure(needs: readonly WeightsNeed[]): void {
    const grown: [WeightsNeed, Weights][] = []
    try {
      for (const need of needs) {
        const [eid, count] = need
        if (count > this.of(eid).length) grown.push([need, this.create(need)])
      }
    } catch (error) {
      for (const [, { owner }] of grown) owner.release()
      throw error
    }
    for (const [need, weights] of grown) this.replace(need, weights)
  }

  private create([eid, count]: WeightsNeed): Weights {
    return this.arena.ownerOf(eid).build((owner) => {
      const block = owner.floats(count, `the morph weights of entity ${eid}`)
      return { owner, block, values: block }
    })
  }

  private replace([eid, count, initial]: WeightsNeed, weights: Weights): void {
    const { owner, block } = weights
    const old = this.byEntity.get(eid)
    // An entity may stand for several nodes.
    if (old && old.block.length >= count) return owner.release()
    for (let at = 0; at < count; at++)
      block[at] = old?.values[at] ?? (Number.isFinite(initial?.[at]) ? (initial![at] as number) : 0)
    if (old && old.values !== old.block) {
      const fits = block.byteLength <= old.values.buffer.byteLength
      weights.values = lentCopyOf(block, fits ? old.values.buffer : undefined)
      if (!fits) this.outgrown.push(eid)
    }
    old?.owner.release()
    this.byEntity.set(eid, weights)
    owner.onRelease(() => this.byEntity.delete(eid))
    this.moved(eid)
  }
}

function lentCopyOf(
  block: Float32Array,
  buffer: ArrayBufferLike = new ArrayBuffer(4 * Math.max(2 * block.length, LENT_ROOM)),
): Float32Array {
  const copy = new Float32Array(buffer, 0, block.length)
  copy.set(block)
  return copy
}
