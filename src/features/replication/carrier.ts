// A snapshot has a record for every listed component, so a longer list could not open the ones that are stored.
// The scale components that `keepWorld` may add therefore travel behind the numbers of LocalToWorld, whose record has
// a length of its own: first their mask, and then their values. An entity that has none of them adds nothing.
import { removeComponent, type EntityId } from 'bitecs'
import { has, idsIn, NAMES, SHAPES } from '../../components/catalog.js'
import { Id } from '../../components/ids.js'
import { tagAsFloatLists } from '../../ecs/internals.js'
import { requireNumbers } from '../../errors/errors.js'
import { assign, readTrueValue, type EditingParts } from '../../hierarchy/edits.js'
import { finishEdit } from '../../hierarchy/helper-call.js'

const QUIET = Symbol.for('bitecs-transforms-carrier')

const sizeOf = (id: Id): number => SHAPES[id].identity.length

function pack(parts: EditingParts, eid: EntityId, extras: number): number[] | undefined {
  if (!parts.entities.has(eid, Id.LocalToWorld)) return undefined
  const read = (id: Id): number[] => [...readTrueValue(parts, id, eid, new Float64Array(sizeOf(id)))]
  const present = parts.entities.mask[eid] & extras
  return [...read(Id.LocalToWorld), ...(present ? [present, ...idsIn(present).flatMap(read)] : [])]
}

function unpack(parts: EditingParts, eid: EntityId, extras: number, numbers: number[]): void {
  const present = (numbers[16] ?? 0) & extras
  const length = idsIn(present).reduce((sum, id) => sum + sizeOf(id), present ? 17 : 16)
  requireNumbers(eid, NAMES[Id.LocalToWorld], numbers, length, false)
  assign(parts, eid, Id.LocalToWorld, numbers)
  let at = 17
  for (const id of idsIn(extras)) {
    if (has(present, id)) assign(parts, eid, id, numbers.slice(at, (at += sizeOf(id))))
    else parts.entities.remove(eid, id)
  }
}

/** What stands for LocalToWorld in a snapshot's list, and carries the components in `extras` too. */
export function createCarrier(parts: EditingParts, extras: number): object {
  const toId = (key: string | symbol): number => (typeof key === 'string' ? Number(key) : NaN)
  const create = (afterWrite?: (eid: EntityId) => void): object => ({
    byEntity: new Proxy(tagAsFloatLists([]), {
      get: (target, key): unknown => (toId(key) >= 0 ? pack(parts, toId(key), extras) : Reflect.get(target, key)),
      set(_target, key, numbers: number[]): boolean {
        if (!parts.entities.isLive(toId(key))) return true
        unpack(parts, toId(key), extras, numbers)
        afterWrite?.(toId(key))
        return true
      },
    }),
  })
  const carrier = create((eid) => {
    // A snapshot of a list with LocalToWorld itself has added this in its place.
    removeComponent(parts.entities.world, eid, carrier)
    finishEdit(parts)
  })
  return Object.defineProperty(carrier, QUIET, { value: create() })
}

export const isCarrier = (component: object): boolean => QUIET in component

/** The same component, or for a carrier its twin that leaves `finishEdit` to the caller. */
export const quietCarrier = (component: object): object => (component as { [QUIET]?: object })[QUIET] ?? component
