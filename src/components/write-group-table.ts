import { hasComponent, type EntityId, type World } from 'bitecs'
import { idsIn, toMask } from './catalog.js'
import { RULES } from './rules.js'

/** The members that stop one built-in system. */
interface Blockers {
  readonly builtIn: number
  readonly users: readonly object[]
}

/** Which components belong to which write groups, and what follows for queries and the built-in systems. */
export class WriteGroupTable {
  readonly #members = new Map<object, Set<object>>()

  #blockers: Blockers[] = []
  /** Counts the members that were added, so that cached queries can tell when they are out of date. */
  version = 0
  /** The built-in components to whose groups the user has added. */
  joined = 0

  constructor(
    private readonly world: World,
    private readonly builtIn: readonly object[],
  ) {
    for (const { output, inputs } of RULES) {
      for (const input of idsIn(inputs)) this.groupOf(builtIn[output]).add(builtIn[input])
    }
    this.#findBlockers()
  }

  /** Returns false if the component was a member already. */
  add(component: object, target: object): boolean {
    if (this.groupOf(target).has(component)) return false
    this.groupOf(target).add(component)

    this.#findBlockers()
    this.version++
    if (this.builtIn.includes(target)) this.joined |= 1 << this.builtIn.indexOf(target)
    return true
  }

  /** The members of the written components' groups that a query does not mention. */
  excludedBy(write: readonly object[], read: readonly object[]): object[] {
    const mentioned = new Set([...write, ...read])
    for (const component of mentioned) {
      if (!write.includes(component)) this.#members.get(component)?.forEach((member) => mentioned.add(member))
    }
    const rivals = new Set(write.flatMap((target) => [...(this.#members.get(target) ?? [])]))
    return [...rivals].filter((member) => !mentioned.has(member))
  }

  /** The stages that may not write the entity, given its built-in components. */
  blockedStages(eid: EntityId, mask: number): number {
    let blocked = 0
    for (let stage = 0; stage < this.#blockers.length; stage++) {
      const { builtIn, users } = this.#blockers[stage]
      if (mask & builtIn) blocked |= 1 << stage
      for (const user of users) if (hasComponent(this.world, eid, user)) blocked |= 1 << stage
    }
    return blocked
  }

  groupOf(target: object): Set<object> {
    if (!this.#members.has(target)) this.#members.set(target, new Set())
    return this.#members.get(target)!
  }

  #findBlockers(): void {
    const { builtIn } = this
    this.#blockers = RULES.map(({ output, inputs }) => {
      const excluded = this.excludedBy(
        [builtIn[output]],
        idsIn(inputs).map((id) => builtIn[id]),
      )
      return {
        builtIn: toMask(excluded.map((member) => builtIn.indexOf(member)).filter((id) => id >= 0)),
        users: excluded.filter((member) => !builtIn.includes(member)),
      }
    })
  }
}
