/** The loops that compute values, which threads can share. Ranges of entities are in bitset words, 32 ids each. */
export interface Loops {
  /** Takes in the marks, compares the components in `watched` with their shadows, and runs `stages` where dirty. */
  runStages(fromWord: number, toWord: number, stages: number, watched: number): void
  /** Runs the LocalToParent stage over slots of the update order, in which `moved` numbers the Moved bitset. */
  propagate(fromSlot: number, toSlot: number, moved: number): void
}

export interface Backend extends Loops {
  /** Fills the Rewritten set, and returns non-zero if it found any. */
  findRewrittenParents(fromWord: number, toWord: number, onlyMarked: number): number
  /** The first word in which the output of an Euler stage may differ from its shadow, or else `toWord`. */
  skipUnwritten(fromWord: number, toWord: number, stage: number, onlyMarked: number): number
}

/** A feature's place in propagation, which it fills for the entities in `storage.customInheritance`. */
export interface InheritanceRule {
  /** Writes the entity's LocalToWorld, as 16 floats, at the address `out`. Its parent's is up to date. */
  inherit(eid: number, out: number): void
}
