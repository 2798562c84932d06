import {
  addComponent,
  addEntity,
  createWorld,
  getComponent,
  hasComponent,
  removeComponent,
  removeEntity,
  setComponent,
  type EntityId,
} from 'bitecs'
import {
  addToWriteGroup,
  convertScene,
  getChildren,
  queryWriteGroup,
  registerTransforms,
  releaseTransforms,
  transformSystem,
  type TransformOptions,
} from '../entries/index.js'
import type { CaseNode, CaseValue, ConformanceAdapter, ConformanceWorld } from './format.js'

function createBitecsWorld(options: TransformOptions): ConformanceWorld {
  const world = createWorld()
  const components = new Map<string, object>(Object.entries(registerTransforms(world, options)))
  const eids = new Map<string, EntityId>()
  const componentOf = (name: string): object => {
    // Any other name is a user's tag.
    if (!components.has(name)) components.set(name, {})
    return components.get(name)!
  }
  const nameOf = (eid: EntityId): string => [...eids].find(([, known]) => known === eid)?.[0] ?? `#${eid}`
  const holdsEntity = (name: string): boolean => name === 'Parent' || name === 'PreviousParent'

  function toData(name: string, value: CaseValue): object {
    if (holdsEntity(name)) return { value: eids.get(value[0] as string) ?? 0 }
    if (value.length === 16) return { elements: value }
    return Object.fromEntries(Object.keys(componentOf(name)).map((field, index) => [field, value[index]]))
  }

  return {
    set(entity, name, value): void {
      if (!eids.has(entity)) eids.set(entity, addEntity(world))
      if (value.length === 0 && !holdsEntity(name)) addComponent(world, eids.get(entity)!, componentOf(name))
      else setComponent(world, eids.get(entity)!, componentOf(name), toData(name, value))
    },
    get(entity, name): CaseValue | null {
      const eid = eids.get(entity)
      if (!eid || !hasComponent(world, eid, componentOf(name))) return null
      if (name === 'Child') return getChildren(world, eid).map(nameOf)
      const data = getComponent(world, eid, componentOf(name)) as { value?: number; elements?: Float32Array }
      if (holdsEntity(name)) return data.value ? [nameOf(data.value)] : []
      return data.elements ? [...data.elements] : (Object.values(data) as number[])
    },
    update: () => void transformSystem(world),
    remove: (entity, name) => removeComponent(world, eids.get(entity)!, componentOf(name)),
    destroy(entity): void {
      removeEntity(world, eids.get(entity)!)
      eids.delete(entity)
    },
    joinWriteGroup: (name, target) => addToWriteGroup(world, componentOf(name), componentOf(target)),
    query: (write, read) =>
      Array.from(queryWriteGroup(world, { write: write.map(componentOf), read: read.map(componentOf) }), nameOf),
    convert(nodes, roots): void {
      const converted = convertScene<CaseNode>(
        world,
        nodes.filter(({ name }) => roots.includes(name)),
        {
          adapter: {
            transform: (node) => node,
            children: (node) => nodes.filter(({ parent }) => parent === node.name),
            parent: (node) => nodes.find(({ name }) => name === node.parent),
          },
        },
      )
      for (const [{ name }, eid] of converted) eids.set(name, eid)
    },
    dispose: () => releaseTransforms(world),
  }
}

/** The adapter for this package. `options` go to `registerTransforms`. */
export function createBitecsAdapter(options: TransformOptions = {}): ConformanceAdapter {
  // Some cases provoke warnings on purpose.
  return { createWorld: () => createBitecsWorld({ capacity: 1000, onWarning(): void {}, ...options }) }
}
