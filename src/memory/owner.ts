import type { Arena } from './arena.js'

/** An owner keeps so many of its cached parts while they are idle, since each also holds on to objects. */
const MAX_IDLE_PARTS = 64

/** Owns blocks of the arena, and other owners. Releasing it frees them all, so no feature frees a block by hand. */
export class Owner {
  /** Pairs of an address and a size. */
  private blocks: number[] | undefined
  // Its parts are a linked list, as each member of a crowd has several owners, and a Set is large.
  private firstPart: Owner | undefined
  private previous: Owner | undefined
  private next: Owner | undefined
  private idleParts: Set<Owner> | undefined
  /** Functions to call, and owners to let go of. */
  private cleanups: ((() => void) | Owner)[] | undefined
  private holders = 0
  private isCached = false
  private isReleased = false

  constructor(
    readonly arena: Arena,
    private readonly parent?: Owner,
  ) {}

  /** The size of its own blocks and those of its parts. */
  get bytes(): number {
    let bytes = 0
    for (let at = 1; at < (this.blocks?.length ?? 0); at += 2) bytes += this.blocks![at]
    for (let part = this.firstPart; part; part = part.next) bytes += part.bytes
    return bytes
  }

  /** Returns the address of a block of zeros that never moves. `purpose` names it in the error. */
  allocate(bytes: number, purpose: string): number {
    const address = this.arena.take(bytes || 1, purpose)
    ;(this.blocks ??= []).push(address, this.arena.roomFor(bytes || 1))
    return address
  }

  floats(length: number, purpose: string): Float32Array {
    return new Float32Array(this.arena.buffer, this.allocate(4 * length, purpose), length)
  }

  integers(length: number, purpose: string): Int32Array {
    return new Int32Array(this.arena.buffer, this.allocate(4 * length, purpose), length)
  }

  words(length: number, purpose: string): Uint32Array {
    return new Uint32Array(this.arena.buffer, this.allocate(4 * length, purpose), length)
  }

  /** Hands `create` a new owner, which goes when this one does, or sooner. If `create` throws, it goes at once. */
  build<Result>(create: (part: Owner) => Result): Result {
    const part = new Owner(this.arena, this)
    part.next = this.firstPart
    if (part.next) part.next.previous = part
    this.firstPart = part
    try {
      return create(part)
    } catch (error) {
      part.release()
      throw error
    }
  }

  /** Shares in another owner, which goes when its last holder does. */
  hold(shared: Owner): void {
    if (shared.holders++ === 0) shared.leaveIdle()
    this.addCleanup(shared)
  }

  /** Has it outlast its last holder, until its room is needed. */
  keepWhileIdle(): void {
    this.isCached = true
  }

  /**
   * `cleanup` runs after its parts have gone, while its own blocks can still be read; the last one given runs first.
   * It must take no room, and call neither bitECS nor the user's code.
   */
  onRelease(cleanup: () => void): void {
    this.addCleanup(cleanup)
  }

  release(): void {
    if (this.isReleased) return
    this.isReleased = true
    this.leaveIdle()
    this.leaveParent()
    while (this.firstPart) this.firstPart.release()
    while (this.cleanups?.length) {
      const cleanup = this.cleanups.pop()!
      if (typeof cleanup === 'function') cleanup()
      else cleanup.letGo()
    }
    while (this.blocks?.length) {
      const bytes = this.blocks.pop()!
      this.arena.giveBack(this.blocks.pop()!, bytes)
    }
  }

  /** By `concat`, because V8 gives an array room for 17 on its first `push`, and most owners have one or two. */
  private addCleanup(cleanup: (() => void) | Owner): void {
    this.cleanups = this.cleanups ? this.cleanups.concat(cleanup) : [cleanup]
  }

  private leaveParent(): void {
    const { parent, previous, next } = this
    if (next) next.previous = previous
    if (previous) previous.next = next
    else if (parent) parent.firstPart = next
    this.previous = this.next = undefined
  }

  private letGo(): void {
    if (--this.holders > 0 || this.isReleased) return
    if (!this.isCached) return this.release()
    this.arena.idle.add(this)
    const siblings = (this.parent!.idleParts ??= new Set()).add(this)
    const [oldest] = siblings
    if (siblings.size > MAX_IDLE_PARTS) oldest.release()
  }

  private leaveIdle(): void {
    if (this.isCached && this.arena.idle.delete(this)) this.parent!.idleParts!.delete(this)
  }
}
