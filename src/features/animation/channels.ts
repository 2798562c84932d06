import { has } from '../../components/catalog.js'
import { Id } from '../../components/ids.js'
import { eulerOwnerOf } from '../../components/rules.js'

/** In place of a component's id: four of a node's morph weights. */
export const MORPH = -1
/** In place of a component's id: Rotation · PostRotation, which is what clips blend. */
export const WHOLE_ROTATION = -2

export type ChannelId = Id | typeof MORPH | typeof WHOLE_ROTATION

/** Up to four numbers of one node, and their place in the rig's poses. */
export interface Channel {
  readonly index: number
  readonly node: number
  readonly id: ChannelId
  /** The first of its morph weights. */
  readonly first: number
}

/** The factor of Rotation · PostRotation that a quaternion is, or that Euler angles give. Otherwise 0. */
export function factorOf(id: ChannelId): Id {
  if (id >= Id.RotationEulerXYZ) return id < Id.PostRotationEulerXYZ ? Id.Rotation : Id.PostRotation
  return id === Id.Rotation || id === Id.PostRotation ? id : 0
}

export const otherFactor = (id: Id): Id => (id === Id.Rotation ? Id.PostRotation : Id.Rotation)
export const isAngles = (id: ChannelId): boolean => id >= Id.RotationEulerXYZ
export const isRotation = (id: ChannelId): boolean => id === WHOLE_ROTATION || factorOf(id) !== 0

/** Whether an entity with the components in `mask` has this one, and no other overrules it. */
export function isInForce(mask: number, id: Id): boolean {
  if (!has(mask, id)) return false
  if (id === Id.NonUniformScale) return !has(mask, Id.Scale)
  return !factorOf(id) || eulerOwnerOf(mask, factorOf(id)) === (isAngles(id) ? id : 0)
}

/** The layout of one rig's poses. Channels are added as clips need them, and never move. */
export class Channels {
  /** The first belongs to no node: lanes with no target are sampled into it. */
  readonly list: Channel[] = [{ index: 0, node: -1, id: MORPH, first: 0 }]
  private readonly byNode: Channel[][] = []

  find(node: number, id: ChannelId, first = 0): Channel | undefined {
    return this.byNode[node]?.find((channel) => channel.id === id && channel.first === first)
  }

  ensure(node: number, id: ChannelId, first = 0): Channel {
    const known = this.find(node, id, first)
    if (known) return known
    const channel = { index: this.list.length, node, id, first }
    this.list.push(channel)
    this.byNode[node] ??= []
    this.byNode[node].push(channel)
    return channel
  }
}
