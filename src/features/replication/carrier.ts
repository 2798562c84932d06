// A snapshot has a record for every listed component, so a longer list could not open the ones that are stored.
// The scale components that `keepWorld` may add therefore travel behind the numbers of LocalToWorld, whose record has
// a length of its own: first their mask, and then their values. An entity that has none of them adds nothing.
import { removeComponent, type EntityId } from 'bitecs'
import { toEntityId } from '../../ecs/matrix-view.js'
import { idsIn, NAMES, SHAPES } from '../../components/catalog.js'
import { Id } from '../../components/ids.js'
import { tagAsFloatLists } from '../../ecs/internals.js'
import { requireNumbers } from '../../errors/errors.js'
import { assign, type EditingParts } from '../../hierarchy/edits.js'
import { finishEdit } from '../../hierarchy/helper-call.js'
import { copyValue } from '../../memory/values.js'

const EXTRAS = Symbol.for('bitecs-transforms-extras')

/** In a record, after the matrix. */
const MASK_AT = 16
const VALUES_AT = MASK_AT + 1

const sizeOf = (id: Id): number => SHAPES[id].identity.length

function pack({ entities, storage }: EditingParts, eid: EntityId, extras: number): number[] | undefined {
  if (!entities.has(eid, Id.LocalToWorld)) return undefined
  const read = (id: Id): number[] => [...copyValue(storage, id, eid)]
  const present = entities.mask[eid] & extras
  return [...read(Id.LocalToWorld), ...(present ? [present, ...idsIn(present).flatMap(read)] : [])]
}

/** The components in a carrier's record. */
export function maskOfRecord(numbers: readonly number[] | undefined, extras: number): number {
  return numbers ? (1 << Id.LocalToWorld) | ((numbers[MASK_AT] ?? 0) & extras) : 0
}

/** Gives the entity the components in a carrier's record. */
export function unpack(parts: EditingParts, eid: EntityId, extras: number, numbers: number[]): void {
  const present = idsIn(maskOfRecord(numbers, extras) & extras)
  const length = present.reduce((sum, id) => sum + sizeOf(id), present.length > 0 ? VALUES_AT : MASK_AT)
  requireNumbers(eid, NAMES[Id.LocalToWorld], numbers, length, false)
  assign(parts, eid, Id.LocalToWorld, numbers)
  let at = VALUES_AT
  for (const id of present) {
    assign(parts, eid, id, numbers.slice(at, at + sizeOf(id)))
    at += sizeOf(id)
  }
}

/** What stands for LocalToWorld in a snapshot's list, and carries the components in `extras` too. */
export function createCarrier(parts: EditingParts, extras: number): object {
  const byEntity = new Proxy(tagAsFloatLists([]), {
    get: (target, key): unknown =>
      toEntityId(key) >= 0 ? pack(parts, toEntityId(key), extras) : Reflect.get(target, key),
    set(_target, key, numbers: number[]): boolean {
      if (!parts.entities.isLive(toEntityId(key))) return true
      unpack(parts, toEntityId(key), extras, numbers)
      // A snapshot of a list with LocalToWorld itself has added this in its place.
      removeComponent(parts.entities.world, toEntityId(key), carrier)
      finishEdit(parts)
      return true
    },
  })
  const carrier: object = Object.defineProperty({ byEntity }, EXTRAS, { value: extras })
  return carrier
}

/** What the component carries besides LocalToWorld, or 0 if it is no carrier. */
export const extrasOf = (component: object): number => (component as { [EXTRAS]?: number })[EXTRAS] ?? 0
