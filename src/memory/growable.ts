import type { Owner } from './owner.js'

/**
 * A block whose size follows a need, and which keeps its contents. It may move whenever it is asked to grow, and its
 * spare room may be taken back whenever anything is allocated.
 */
export class Growable {
  private address = 0
  private bytes = 0
  private needed = 0

  constructor(
    private readonly owner: Owner,
    private readonly purpose: string,
    /** Told of each new place or size, to make its views again. */
    private readonly changed: (buffer: ArrayBufferLike, address: number, bytes: number) => void,
    /** How many times its need it takes, where there is room. */
    private readonly growth = 2,
  ) {
    owner.onRelease(() => this.resize(0))
  }

  /** Sets the need. Lowering it never fails, and with 0 the block is freed. If there is no room, the need stays. */
  resize(bytes: number): void {
    const { arena } = this.owner
    const needed = arena.roomFor(bytes)
    if (needed > this.bytes) this.grow(needed)
    this.needed = needed
    if (needed === 0 || needed === this.bytes) this.trim()
    else arena.spare.add(this)
  }

  trim(): void {
    const { arena } = this.owner
    arena.spare.delete(this)
    if (this.bytes === this.needed) return
    arena.giveBack(this.address + this.needed, this.bytes - this.needed)
    this.place(this.needed === 0 ? 0 : this.address, this.needed)
  }

  /** The old block is freed first, so that the two need not fit side by side. */
  private grow(needed: number): void {
    const { arena } = this.owner
    const contents = new Uint8Array(arena.buffer, this.address, this.needed).slice()
    arena.spare.delete(this)
    arena.giveBack(this.address, this.bytes)
    let bytes = arena.roomFor(this.growth * needed)
    let address = arena.takeIfFree(bytes)
    try {
      if (address === undefined) {
        bytes = needed
        address = arena.take(bytes, this.purpose)
      }
    } finally {
      // If `take` threw, the contents go back into room of their old size, which was freed above.
      if (address === undefined) {
        bytes = contents.length
        address = bytes === 0 ? 0 : arena.takeIfFree(bytes)!
      }
      new Uint8Array(arena.buffer, address, bytes).set(contents)
      this.place(address, bytes)
    }
  }

  private place(address: number, bytes: number): void {
    this.address = address
    this.bytes = bytes
    this.changed(this.owner.arena.buffer, address, bytes)
  }
}
