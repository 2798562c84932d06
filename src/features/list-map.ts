const NONE: readonly never[] = []

/** Any number of values for each key. A key goes with its last value, so that nothing is kept alive by it. */
export class ListMap<Key, Value> {
  private readonly lists = new Map<Key, readonly Value[]>()

  /** In the order in which they were added. Later edits do not change the list. */
  get(key: Key): readonly Value[] {
    return this.lists.get(key) ?? NONE
  }

  has(key: Key): boolean {
    return this.lists.has(key)
  }

  add(key: Key, value: Value): void {
    this.lists.set(key, [...this.get(key), value])
  }

  delete(key: Key, value: Value): void {
    const others = this.get(key).filter((other) => other !== value)
    if (others.length > 0) this.lists.set(key, others)
    else this.lists.delete(key)
  }

  values(): Iterable<readonly Value[]> {
    return this.lists.values()
  }
}
