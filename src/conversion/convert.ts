import { addComponent, Prefab, type EntityId, type World } from 'bitecs'
import { NAMES } from '../components/catalog.js'
import { Id } from '../components/ids.js'
import { requireTransform } from '../ecs/checks.js'
import { spawnAllOrNone } from '../ecs/lifetimes.js'
import { show, warn } from '../errors/errors.js'
import { warnOfUnknownOptions } from '../errors/options.js'
import { assign } from '../hierarchy/edits.js'
import { currentStateOf, finishEdit } from '../hierarchy/helper-call.js'
import { checkParent, makeChild } from '../hierarchy/reparent.js'
import { newMatrix } from '../maths/scratch.js'
import { worldMatrix } from '../space/world-matrix.js'
import type { Settings } from '../world/state.js'
import { createPlacer, type Placement } from './placement.js'
import { NodeFault, readNumbers, type Source } from './source.js'
import { Walker, type Visit } from './walk.js'

/** Options of every converter. */
export interface ConversionOptions<Node> {
  /** Puts the result under this entity, so that the source's world space becomes its local space. */
  parent?: EntityId
  /** Nodes for which it returns true get only `Static` and `LocalToWorld`. Their children may still move. */
  isStatic?: (node: Node) => boolean
  /** Nodes for which it returns true are left out, with all that is under them. */
  skip?: (node: Node) => boolean
  /** Called for each node, parents first, once all entities are built: the place to add your own components. */
  onNode?: (node: Node, eid: EntityId) => void
}

type Placements<Node> = Map<Visit<Node>, Placement>

/** Well short of float32's limit, to leave room for the sums on the way to a matrix. */
const MAX_MATRIX_ENTRY = 1e36

/** Values that are each finite can still multiply up past float32. */
function requireRepresentable<Node>({ local, world }: Visit<Node>, { blueprint }: Placement): void {
  blueprint.values.forEach((value, id) => readNumbers(value, `its ${NAMES[id]}`, value.length))
  const fits = (entry: number): boolean => Math.abs(entry) <= MAX_MATRIX_ENTRY
  if (!world.every(fits) || local?.every(fits) === false) {
    throw new NodeFault(`its values multiply to more than ${MAX_MATRIX_ENTRY}, which float32 cannot work with`)
  }
}

function placeAll<Node>(walker: Walker<Node>, options: ConversionOptions<Node>, base?: Float64Array): Placements<Node> {
  const place = createPlacer<Node>(base)
  const placements: Placements<Node> = new Map()
  for (const visit of walker.visits) {
    const isStatic = Boolean(visit.spec.isStatic || options.isStatic?.(visit.node))
    const placement = place(visit, isStatic, visit.isRoot ? undefined : placements.get(visit.above!)!.blueprint)
    walker.guard(visit, () => requireRepresentable(visit, placement))
    placements.set(visit, placement)
  }
  return placements
}

/** One warning for each kind of caveat, however many nodes it concerns. */
function warnOfCaveats<Node>(
  settings: Settings,
  walker: Walker<Node>,
  placements: Placements<Node>,
  eids: Map<Node, EntityId>,
): void {
  const kinds = new Map<string, { code: string; first: Visit<Node>; entities: EntityId[] }>()
  for (const [visit, { caveat }] of placements) {
    const caveats = caveat ? [caveat] : []
    const names = visit.spec.unsupported?.map(show).join(', ')
    if (names)
      caveats.push([
        'unsupported',
        `has ${names}, which conversion leaves out. Bake the effect into its values or keys`,
      ])
    for (const [code, text] of caveats) {
      if (!kinds.has(text)) kinds.set(text, { code, first: visit, entities: [] })
      kinds.get(text)!.entities.push(eids.get(visit.node)!)
    }
  }
  for (const [text, { code, first, entities }] of kinds) {
    const others = entities.length > 1 ? ` (and ${entities.length - 1} more)` : ''
    warn(settings, code, `Node ${walker.pathOf(first)}${others} ${text}.`, entities)
  }
}

/** The one walker behind every converter. The source is read and checked whole before the world is touched. */
export function convert<Node>(
  world: World,
  roots: Node | readonly Node[],
  source: Source<Node>,
  options: ConversionOptions<Node>,
  asPrefab = false,
): Map<Node, EntityId> {
  const state = currentStateOf(world)
  warnOfUnknownOptions(state.settings, options, { parent: 0, isStatic: 0, skip: 0, onNode: 0 })
  const { parent } = options
  if (parent !== undefined) requireTransform(state.entities, parent)
  const walker = new Walker(source, state.settings.capacity, options.skip)
  walker.walk(Array.isArray(roots) ? (roots as Node[]) : [roots as Node])
  const placements = placeAll(walker, options, parent ? worldMatrix(state, parent, newMatrix()) : undefined)

  return spawnAllOrNone(state.entities, placements.size, (eids, isAlive) => {
    const entities = new Map<Node, EntityId>()
    for (const [visit, { blueprint, follows }] of placements) {
      const eid = eids[entities.size]
      entities.set(visit.node, eid)
      if (asPrefab) addComponent(world, eid, Prefab)
      const above = follows && (visit.isRoot || visit.spec.skipsParent ? parent : entities.get(visit.above!.node))
      if (above) checkParent(state, eid, above)
      blueprint.values.forEach((value, id) => assign(state, eid, id, value))
      if (above) makeChild(state, eid, above)
      state.entities.add(eid, Id.LocalToWorld)
    }
    finishEdit(state)
    for (const [index, { node }] of walker.visits.entries()) if (isAlive(index)) options.onNode?.(node, eids[index])
    warnOfCaveats(state.settings, walker, placements, entities)
    return entities
  })
}
