// Lays the update order out so that threads can share it: first the trunk, and then whole trees one after another.
// A tree too large for one chunk is cut at the level where its subtrees fit; what lies above is the trunk.
import type { Parts } from '../../world/state.js'

const TRUNK = -1

export interface Partition {
  /** The layout of the order that this describes. Later edits only make holes in it and add to its end. */
  readonly epoch: number
  /** The trunk runs from slot 1 to the first of these; each chunk from one to the next. */
  readonly bounds: readonly number[]
}

export function partitionOrder({ storage, order }: Parts<'storage' | 'order'>, chunks: number): Partition {
  const { slotOf } = order
  const { parentOf } = storage
  const entities = order.entities.slice(1, order.length).filter((eid) => eid !== 0)
  const ids = storage.extent.endId
  const chunkSize = Math.ceil(entities.length / chunks)

  const descendants = new Int32Array(ids)
  for (let index = entities.length - 1; index >= 0; index--) {
    descendants[parentOf[entities[index]]] += descendants[entities[index]] + 1
  }

  // A unit is a whole tree, or a subtree that hangs off the trunk. It is known by its top.
  const unitOf = new Int32Array(ids)
  let end = 1
  for (const eid of entities) {
    const parent = parentOf[eid]
    if (descendants[eid] >= chunkSize) {
      unitOf[eid] = TRUNK
      end++
    } else {
      unitOf[eid] = descendants[parent] >= chunkSize ? eid : unitOf[parent] || parent
    }
  }

  const bounds = [end]
  const nextSlot = new Int32Array(ids)
  let trunkSlot = 1
  for (const eid of entities) {
    const unit = unitOf[eid]
    if (unit !== TRUNK && nextSlot[unit] === 0) {
      if (end - bounds[bounds.length - 1] >= chunkSize) bounds.push(end)
      nextSlot[unit] = end
      // A root has no slot of its own.
      end += descendants[unit] + (unit === eid ? 1 : 0)
    }
    slotOf[eid] = unit === TRUNK ? trunkSlot++ : nextSlot[unit]++
    order.entities[slotOf[eid]] = eid
  }
  bounds.push(end)

  order.restart(end)
  return { epoch: order.epoch, bounds }
}
