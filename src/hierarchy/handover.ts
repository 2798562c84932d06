import type { EntityId } from 'bitecs'
import { has } from '../components/catalog.js'
import { Id, Stage } from '../components/ids.js'
import { isSystemWritten, type Plan } from '../components/plan.js'
import { clearBit, createBitset, hasBit, setBit, type Bitset } from '../memory/bitset.js'
import { matricesOf, shadowMatricesOf, type Storage } from '../memory/storage.js'
import { copyMatrix, matricesDiffer } from '../memory/values.js'
import type { EntityPlans } from './entity-plans.js'
import type { UpdateOrder } from './order.js'

/** Backups that one large edit has grown past this are dropped afterwards, to give the memory back. */
const KEPT_BACKUP_FLOATS = 65536

/**
 * Keeps the list of changed entities exact while a LocalToWorld passes between a system and the user.
 * A system finds last update's matrix in the component itself; for the user's, it is in the shadow copy.
 */
export class MatrixHandover {
  /** Had its LocalToWorld at the last update. */
  readonly #hadMatrix: Bitset
  /** Its last LocalToWorld is in `backups`, in the order of `backupOwners`. */
  readonly #backedUp: Bitset
  readonly #backupOwners: EntityId[] = []
  #backups: Float32Array = new Float32Array(0)

  constructor(
    private readonly storage: Storage,
    private readonly plans: EntityPlans,
  ) {
    this.#hadMatrix = createBitset(storage.layout.ids)
    this.#backedUp = createBitset(storage.layout.ids)
  }

  /** Saves a computed matrix, which has no shadow copy, because the edit may hand it to the user. */
  beforeEdit(eid: EntityId): void {
    if (hasBit(this.#hadMatrix, eid) && isSystemWritten(this.plans.last(eid), Id.LocalToWorld)) {
      this.#backUp(eid, matricesOf(this.storage, Id.LocalToWorld))
    }
  }

  /** Has the entity's matrix count as new at the next update. */
  forget(eid: EntityId): void {
    clearBit(this.#hadMatrix, eid)
    clearBit(this.#backedUp, eid)
    clearBit(this.storage.dirty[Stage.Moved], eid)
  }

  changePlan(eid: EntityId, old: Plan, plan: Plan): void {
    if (!has(plan.stages, Stage.Moved)) return this.forget(eid)
    const shadows = shadowMatricesOf(this.storage, Id.LocalToWorld)
    const isComputed = isSystemWritten(plan, Id.LocalToWorld)
    if (!hasBit(this.#hadMatrix, eid)) {
      setBit(this.#hadMatrix, eid)
      setBit(this.storage.dirty[Stage.Moved], eid)
      if (!isComputed) copyMatrix(matricesOf(this.storage, Id.LocalToWorld), eid * 16, shadows, eid * 16)
    } else if (isComputed && !isSystemWritten(old, Id.LocalToWorld)) {
      this.#backUp(eid, shadows)
    }
  }

  /** Puts each saved matrix where its new owner will look for it. */
  restoreBackups(order: UpdateOrder): void {
    const { storage } = this
    const backups = this.#backups
    const backupOwners = this.#backupOwners
    const worlds = matricesOf(storage, Id.LocalToWorld)
    for (let eid = backupOwners.pop(); eid; eid = backupOwners.pop()) {
      // The bit is gone if the entity lost LocalToWorld since.
      if (!hasBit(this.#backedUp, eid)) continue
      clearBit(this.#backedUp, eid)
      const saved = backupOwners.length * 16
      if (!isSystemWritten(this.plans.last(eid), Id.LocalToWorld)) {
        copyMatrix(backups, saved, shadowMatricesOf(storage, Id.LocalToWorld), eid * 16)
      } else if (hasBit(storage.marked, eid) && !order.isHeldByCycle(eid)) {
        copyMatrix(backups, saved, worlds, eid * 16)
      } else if (matricesDiffer(backups, saved, worlds, eid * 16)) {
        setBit(storage.dirty[Stage.Moved], eid)
      }
    }
    if (backups.length > KEPT_BACKUP_FLOATS) this.#backups = new Float32Array(0)
  }

  #backUp(eid: EntityId, matrices: Float32Array): void {
    if (hasBit(this.#backedUp, eid)) return
    const at = this.#backupOwners.length * 16
    if (at === this.#backups.length) {
      const larger = new Float32Array(2 * at + 256)
      larger.set(this.#backups)
      this.#backups = larger
    }
    copyMatrix(matrices, eid * 16, this.#backups, at)
    this.#backupOwners.push(eid)
    setBit(this.#backedUp, eid)
  }
}
