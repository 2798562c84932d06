import { getAllEntities, hasComponent, Prefab, type EntityId } from 'bitecs'
import { TransformError } from '../errors/errors.js'
import type { Entities } from './entities.js'
import { HIERARCHY, OPERANDS, OPERATOR } from './internals.js'

type Term = { [OPERATOR]?: string; [OPERANDS]?: object[] }

/** The `Not`, `Or` and `Changed` of bitecs/legacy would pass for components that no entity has. */
function isLegacyModifier(term: unknown): boolean {
  return typeof term === 'function' && Object.getOwnPropertySymbols(term).some((key) => key.description === '$modifier')
}

/** Notes the entities that may have joined or left a query. It uses hooks, as `removeQuery` would drop an observer. */
export class LiveQuery {
  /** The entities that may have joined or left since the owner last emptied this. */
  readonly candidates = new Set<EntityId>()
  private readonly all: object[] = []
  private readonly any: object[] = []
  private readonly none: object[] = [Prefab]
  private readonly stoppers: (() => void)[]

  constructor(
    private readonly entities: Entities,
    terms: readonly object[],
  ) {
    const lists: Record<string, object[]> = { And: this.all, Or: this.any, Not: this.none }
    for (const term of terms as Term[]) {
      const list = lists[term?.[OPERATOR] ?? 'And']
      const components = term?.[OPERANDS] ?? [term]
      if (!list || components.some((each) => Object(each) !== each || OPERATOR in each || HIERARCHY in each))
        throw new TransformError('bad-link', 'A query takes components, and And, Or and Not of components. Pass those.')
      if (components.some(isLegacyModifier))
        throw new TransformError('bad-link', "The modifiers of 'bitecs/legacy' match nothing. Use those of 'bitecs'.")
      list.push(...components)
    }
    this.stoppers = [...this.all, ...this.any, ...this.none].map((component) =>
      entities.hooks.watch(component, (eid) => this.candidates.add(eid)),
    )
    for (const eid of getAllEntities(entities.world)) if (this.matches(eid)) this.candidates.add(eid)
  }

  matches(eid: EntityId): boolean {
    const isPresent = (component: object): boolean => hasComponent(this.entities.world, eid, component)
    return this.all.every(isPresent) && !this.none.some(isPresent) && (!this.any.length || this.any.some(isPresent))
  }

  stop(): void {
    for (const stop of this.stoppers) stop()
  }
}
