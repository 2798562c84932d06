import type { EntityId } from 'bitecs'
import type { MoveLog } from '../../update/move-log.js'

/** Holds back what the user's listeners and subclasses throw, so that one object cannot hold up the others. */
export class Failures {
  private readonly errors: unknown[] = []
  /** The entities whose objects threw in this push, and those that get a second try in it. */
  private readonly failed = new Set<EntityId>()
  private readonly retried = new Set<EntityId>()

  add(error: unknown): void {
    this.errors.push(error)
  }

  addPush(error: unknown, eid: EntityId): void {
    this.add(error)
    this.failed.add(eid)
  }

  /** An object may be half placed, so the next push tries again. Only once, or a still object could throw for ever. */
  retry(moved: MoveLog): void {
    const { failed, retried } = this
    if (failed.size + retried.size === 0) return
    for (const eid of retried) failed.delete(eid)
    retried.clear()
    for (const eid of failed) {
      moved.add(eid)
      retried.add(eid)
    }
    failed.clear()
  }

  throwFirst(): void {
    if (this.errors.length > 0) throw this.errors.splice(0)[0]
  }
}
