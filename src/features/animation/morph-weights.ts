import type { EntityId } from 'bitecs'
import type { Arena } from '../../memory/arena.js'

const NONE = new Float32Array(0)

/** Each entity's morph weights, in the world's memory so that the kernel can write them. */
export class MorphWeights {
  private readonly byEntity = new Map<EntityId, Float32Array>()

  constructor(
    private readonly arena: Arena,
    /** Told when an entity's weights are at another address. */
    private readonly moved: (eid: EntityId) => void,
  ) {}

  of(eid: EntityId): Float32Array {
    return this.byEntity.get(eid) ?? NONE
  }

  /** Gives the entity at least `count` weights. New ones start at `initial`, or at 0. */
  ensure(eid: EntityId, count: number, initial?: ArrayLike<unknown>): void {
    const old = this.of(eid)
    if (count <= old.length) return
    const weights = this.arena.floats(count, `the morph weights of entity ${eid}`)
    for (let at = 0; at < count; at++) weights[at] = old[at] ?? (Number.isFinite(initial?.[at]) ? initial![at] : 0)
    this.remove(eid)
    this.byEntity.set(eid, weights)
    this.moved(eid)
  }

  remove(eid: EntityId): void {
    const weights = this.byEntity.get(eid)
    if (weights && this.byEntity.delete(eid)) this.arena.release(weights)
  }
}
