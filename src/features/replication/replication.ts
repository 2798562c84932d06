import { hasComponent, type EntityId, type World } from 'bitecs'
import { BOOKKEEPING_MASK, has, idsIn, LINK_MASK, NAMES, toMask } from '../../components/catalog.js'
import { Id, INNER_STAGES, Stage } from '../../components/ids.js'
import { RULES, SCALE_FACTORS } from '../../components/rules.js'
import type { ComponentName } from '../../components/types.js'
import { show, TransformError } from '../../errors/errors.js'
import { currentStateOf } from '../../hierarchy/helper-call.js'
import { linkedChildren } from '../../hierarchy/relatives.js'
import { SCALE_PARTS } from '../../space/scale-forms.js'
import { stateOf } from '../../world/state.js'
import { createCarrier } from './carrier.js'

/** The component lists for bitECS's serializers. Server and client must make them with the same arguments. */
export interface ReplicatedComponents {
  /** All that must come and go on the client too. */
  readonly observer: object[]
  /** Those whose values must be sent. */
  readonly soa: object[]
  /** For a client that joins late. */
  readonly snapshot: object[]
}

const ALWAYS_SENT = toMask([Id.Translation, Id.Rotation, Id.Parent])
const TAGS = toMask([Id.ParentScaleInverse, Id.WorldToLocal, Id.Static])
/** Where any of these is in use, `keepWorld` may add any kind of scale. */
const LEADS_TO_SCALE = SCALE_PARTS | (1 << Id.ParentScaleInverse)
/** `setParent` moves a matrix of the user's from one of these to the other. */
const LOCAL_MATRICES = toMask([Id.LocalToWorld, Id.LocalToParent])

/** The outputs without which the components in `mask` would not count. */
function outputsOf(mask: number): number {
  let outputs = LINK_MASK
  for (const { stage, inputs, output } of RULES) {
    const ownInputs = inputs & ~RULES[Stage.TrsToLocalToWorld].inputs
    if (has(INNER_STAGES, stage) && (mask | outputs) & ownInputs) outputs |= 1 << output
  }
  return outputs
}

/**
 * Lists that carry `Translation`, `Rotation` and `Parent`, in 44 bytes an entity, and also the components in `more`.
 * Any scale there brings the others that `keepWorld` may put in its place.
 * Name a matrix there only if you write it yourself; `ParentScaleInverse` and `WorldToLocal` are sent as tags.
 */
export function getReplicatedComponents(world: World, more: readonly ComponentName[] = []): ReplicatedComponents {
  const state = stateOf(world)
  const { stores } = state.entities
  const unknown = more.filter((name) => !NAMES.includes(name))
  if (unknown.length > 0)
    throw new TransformError('bad-component', `There is no component ${show(unknown[0])}. Pass names such as "Scale".`)
  const named = (ALWAYS_SENT | toMask(more.map((name) => NAMES.indexOf(name)))) & ~BOOKKEEPING_MASK
  const listOf = (mask: number): object[] => idsIn(mask).map((id) => stores[id])
  const all = named | outputsOf(named)
  const scales = named & LEADS_TO_SCALE ? SCALE_FACTORS : 0
  const sent = named | scales | (named & LOCAL_MATRICES ? LOCAL_MATRICES : 0)
  const extras = scales & ~all
  // What was not named comes last, which leaves the numbers of the named components as they are.
  return {
    observer: [...listOf(all), ...listOf(extras)],
    soa: [...listOf(named & ~TAGS), ...listOf(sent & ~named)],
    snapshot: idsIn(all).map((id) => (extras && id === Id.LocalToWorld ? createCarrier(state, extras) : stores[id])),
  }
}

/**
 * For `diff: true`, which compares with what it last sent for an id, and so misses what a new entity or component shares
 * with an old one. Returns a function that lists the entities with `tag` that need a full packet since its last call.
 */
export function trackFullUpdates(world: World, tag: object, components: readonly object[]): () => EntityId[] {
  const state = stateOf(world)
  const gained = new Set<EntityId>()
  for (const component of [tag, ...components]) {
    state.entities.hooks.watch(component, (eid, isPresent) => {
      if (isPresent) gained.add(eid)
    })
  }
  return () => {
    const live = [...gained].filter((eid) => state.entities.isLive(eid))
    gained.clear()
    // A child's Parent may hold the same number as before, and yet mean an entity that is new to the client.
    const children = live.flatMap((eid) => linkedChildren(currentStateOf(world), eid))
    return [...new Set([...live, ...children])].filter(
      (eid) => hasComponent(world, eid, tag) && !state.entities.isPrefab(eid),
    )
  }
}
