// Writes what the kernel needs in order to play one clip on one rig.
import { EULER_ORDERS, eulerOrderOf } from '../../components/catalog.js'
import { Id } from '../../components/ids.js'
import { show } from '../../errors/errors.js'
import type { Owner } from '../../memory/owner.js'
import { isAngles, isRotation, MORPH, WHOLE_ROTATION, type Channel } from './channels.js'
import type { StoredClip } from './clip-store.js'
import { CHANNEL_BYTES, Driven, Factor, Lanes, Tables } from './format.js'
import type { Drive, Match, Product } from './match.js'
import { groupsOf } from './plan-blocks.js'

const NO_ROTATION = [0, 0, 0, 1]

const bitsOf = (values: readonly number[]): Uint32Array => new Uint32Array(Float32Array.from(values).buffer)
const strideOf = ({ id }: Channel, fieldStride: number): number => (id === MORPH ? 4 : fieldStride)

function listLanes({ blocks }: StoredClip, { lanes }: Match, fieldStride: number): number[] {
  return blocks.flatMap((block) => {
    const words = new Array<number>(groupsOf(block) * Lanes.Length).fill(0)
    for (const [index, curve] of block.curves.entries()) {
      if (!lanes.has(curve)) continue
      const { channel, field } = lanes.get(curve)!
      const at = (index >> 2) * Lanes.Length + (index & 3)
      words[at + Lanes.InPose] = channel.index * CHANNEL_BYTES + 4 * field
      words[at + Lanes.Slot] = 4 * channel.index
      words[at + Lanes.FromSlot] = field * strideOf(channel, fieldStride)
    }
    return words
  })
}

/** What an additive clip leaves alone is no change, rather than the rest pose. */
function listFactors({ whole, factors, fixedRotation }: Product, isAdditive: boolean): number[] {
  return [Id.Rotation, Id.PostRotation].flatMap((id) => {
    const drive = factors.get(id)
    const words = new Array<number>(Factor.Fixed).fill(0)
    words[Factor.Product] = whole.index * CHANNEL_BYTES
    words[Factor.Channel] = (drive?.channel.index ?? 0) * CHANNEL_BYTES
    words[Factor.Fields] = drive?.fields ?? 0
    words[Factor.Order] =
      drive && isAngles(drive.channel.id) ? EULER_ORDERS.indexOf(eulerOrderOf(drive.channel.id as Id)) : -1
    words[Factor.IsFixed] = Number(isAdditive || !drive)
    return [...words, ...bitsOf(drive ? NO_ROTATION : fixedRotation!)]
  })
}

function listDriven(drives: readonly Drive[], fieldStride: number, multiple = 1): number[] {
  const words = new Array<number>(Math.ceil(drives.length / multiple) * multiple * Driven.Length).fill(0)
  for (const [index, { channel, fields }] of drives.entries()) {
    words[index * Driven.Length + Driven.Channel] = channel.index * CHANNEL_BYTES
    words[index * Driven.Length + Driven.Fields] = fields
    words[index * Driven.Length + Driven.Stride] = strideOf(channel, fieldStride)
  }
  return words
}

/** Returns the address of the `Tables`. */
export function writeTables(owner: Owner, stored: StoredClip, match: Match, fieldStride: number): number {
  const driven = (isWanted: (id: Channel['id']) => boolean): Drive[] =>
    match.drives.filter(({ channel, fields }) => fields && isWanted(channel.id))
  // A joint's whole rotation is written last, over the factor that holds it.
  const quaternions = [
    ...driven((id) => id === Id.Rotation || id === Id.PostRotation),
    ...driven((id) => id === WHOLE_ROTATION),
  ]
  const vectors = driven((id) => !isRotation(id))
  const isAdditive = stored.clip.isAdditive === true
  const factors = [...match.products.values()].flatMap((product) => listFactors(product, isAdditive))
  const lists: [start: Tables, words: number[]][] = [
    [Tables.Lanes, listLanes(stored, match, fieldStride)],
    [Tables.Factors, factors],
    [Tables.FactorsEnd, []],
    [Tables.Vectors, listDriven(vectors, fieldStride)],
    [Tables.Angles, listDriven(driven(isAngles), fieldStride)],
    [Tables.Quaternions, listDriven(quaternions, fieldStride, 4)],
    [Tables.End, []],
  ]
  const length = lists.reduce((sum, [, list]) => sum + list.length, Tables.Length)
  const words = owner.words(length, `clip ${show(stored.clip.name)}`)
  words[Tables.Blocks] = stored.address
  let at = Tables.Length
  for (const [start, list] of lists) {
    words[start] = words.byteOffset + 4 * at
    words.set(list, at)
    at += list.length
  }
  return words.byteOffset
}
