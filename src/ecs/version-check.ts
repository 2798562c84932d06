import {
  addComponent,
  addEntity,
  addPrefab,
  createWorld,
  observe,
  onAdd,
  onRemove,
  removeComponent,
  removeEntity,
  type World,
} from 'bitecs'
import { TransformError } from '../errors/errors.js'
import { WorldHooks } from './hooks.js'
import { contextOf, SUPPORTED_BITECS, upcomingId } from './internals.js'

/** The booleans are what a watcher hears of the component's presence. */
const EXPECTED_EVENTS = 'true,onAdd,false,onRemove,true,onAdd,removing,onRemove,removed,true'

let isLibraryChecked = false

/** A world may come from another copy of bitECS than the one that was tried. */
function hasExpectedShape(world: World): boolean {
  const { entityComponents, entitiesWithRelations, entityMasks, entityIndex } = contextOf(world)
  return (
    'get' in entityComponents && 'add' in entitiesWithRelations && 'length' in entityMasks && 'dense' in entityIndex
  )
}

/** Plays each kind of edit on a spare world, and lists what the hooks and ordinary observers hear. */
function recordEvents(): string {
  const world = createWorld()
  const component = {}
  const events: (string | boolean)[] = []
  const note = (event: string) => (): void => void events.push(event)
  observe(world, onAdd(component), note('onAdd'))
  observe(world, onRemove(component), note('onRemove'))
  const hooks = new WorldHooks(world, { removing: note('removing'), removed: note('removed') })
  hooks.watch(component, (_, isPresent) => events.push(isPresent))

  const eid = addEntity(world, component)
  removeComponent(world, eid, component)
  addComponent(world, eid, component)
  removeEntity(world, eid)
  if (upcomingId(world, 0) === addPrefab(world)) addComponent(world, eid, component)
  return events.join()
}

/** Throws unless bitECS works inside as this folder expects. */
export function requireSupportedBitecs(world: World): void {
  let cause: unknown
  try {
    isLibraryChecked ||= recordEvents() === EXPECTED_EVENTS
    if (isLibraryChecked && hasExpectedShape(world)) return
  } catch (error) {
    cause = error
  }
  throw new TransformError(
    'unsupported-bitecs',
    `This bitECS works differently inside from the supported version. Install bitecs@${SUPPORTED_BITECS} from npm, not from git.`,
    { cause },
  )
}
