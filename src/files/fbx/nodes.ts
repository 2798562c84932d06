// Turns a file's models into the nodes that `convertFbx` takes.

import type { EulerOrder } from '../../components/types.js'
import type { FbxNode } from '../../conversion/fbx/node.js'
import type { Model } from './models.js'
import type { ParsedObjects } from './parser.js'

/** FBX's numbers for them. The seventh, spheric XYZ, differs only in how it is interpolated. */
const ORDERS: readonly EulerOrder[] = ['XYZ', 'XZY', 'YZX', 'YXZ', 'ZXY', 'ZYX']
/** Instances of instances can double a file's nodes with every level. */
const MAX_INSTANCES = 20_000
const LEFT_OUT = 'a child that is its own ancestor, or an instance too many'

/** A node from a file. The geometric transform places its mesh in its space, and moves neither it nor its children. */
export interface FbxFileNode extends FbxNode {
  readonly name: string
  readonly geometricTranslation: readonly number[]
  readonly geometricRotation: readonly number[]
  readonly geometricScaling: readonly number[]
  /** Those of its mesh's blend shapes, at rest. */
  readonly weights?: readonly number[]
  readonly children: readonly FbxFileNode[]
}

export interface Entry {
  readonly model: Model
  readonly node: { -readonly [Key in keyof FbxFileNode]: FbxFileNode[Key] } & { children: FbxFileNode[] }
  readonly parent: Entry | undefined
}

function createNode(model: Model): Entry['node'] {
  const { name, translation, rotation, preRotation, postRotation, rotationOffset, rotationPivot, blendChannels } = model
  const { scalingOffset, scalingPivot, inheritType, geometricTranslation, geometricRotation, geometricScaling } = model
  // prettier-ignore
  return {
    name, translation, rotation, preRotation, postRotation, rotationOffset, rotationPivot, scalingOffset, scalingPivot,
    inheritType, geometricTranslation, geometricRotation, geometricScaling,
    scaling: model.scale, rotationOrder: ORDERS[model.rotationOrder], children: [],
    unsupported: model.unsupported.length > 0 ? model.unsupported : undefined,
    weights: blendChannels.length > 0 ? blendChannels.map(({ percent }) => percent / 100) : undefined,
  }
}

export function addUnsupported({ node }: Entry, what: string): void {
  if (!node.unsupported?.includes(what)) node.unsupported = [...(node.unsupported ?? []), what]
}

function isAtOrAbove(model: Model, entry: Entry | undefined): boolean {
  while (entry && entry.model !== model) entry = entry.parent
  return entry !== undefined
}

/** Parents come first. A model with several parents is an instance under each. */
export function listNodes(models: ReadonlyMap<number, Model>, { childrenOf }: ParsedObjects): Entry[] {
  const under = (id: number): Set<Model> =>
    new Set(childrenOf.get(id)?.flatMap((child) => (!child.propertyName && models.get(child.id)) || []))
  const children = new Map([...models.values()].map((model) => [model, under(model.id)]))
  const withParent = new Set([...children.values()].flatMap((list) => [...list]))
  const entries: Entry[] = []
  const placed = new Set<Model>()
  const expanded = new Set<Model>()
  let instancesLeft = MAX_INSTANCES + models.size

  function add(model: Model, parent?: Entry): void {
    if (parent && placed.has(model) && (instancesLeft-- <= 0 || isAtOrAbove(model, parent)))
      return addUnsupported(parent, LEFT_OUT)
    const node = createNode(model)
    placed.add(model)
    parent?.node.children.push(node)
    entries.push({ model, node, parent })
  }

  function addTrees(roots: Iterable<Model>): void {
    const start = entries.length
    for (const root of roots) if (!placed.has(root)) add(root)
    for (let at = start; at < entries.length; at++) {
      // Past the limit, an instance's children are all left out at once.
      const isCut = instancesLeft < 0 && expanded.has(entries[at].model)
      if (isCut && children.get(entries[at].model)!.size > 0) addUnsupported(entries[at], LEFT_OUT)
      else for (const child of children.get(entries[at].model)!) add(child, entries[at])
      expanded.add(entries[at].model)
    }
  }

  addTrees([...under(0), ...[...models.values()].filter((model) => !withParent.has(model))])
  // What is left hangs from a cycle.
  for (const model of models.values()) addTrees([model])
  return entries
}
