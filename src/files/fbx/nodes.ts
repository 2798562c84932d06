// Turns the parser's models into the nodes that `convertFbx` takes.

import type { EulerOrder } from '../../components/types.js'
import type { FbxNode } from '../../conversion/fbx/node.js'
import { show } from '../../errors/errors.js'
import { fbxError } from './document.js'
import type { ParsedDocument, ParsedModel, ParsedScene, Parser } from './parser.js'

/** FBX's numbers for them. The seventh, spheric XYZ, differs only in how it is interpolated. */
const ORDERS: readonly EulerOrder[] = ['XYZ', 'XZY', 'YZX', 'YXZ', 'ZXY', 'ZYX']
const LIMIT = /^(Translation|Rotation|Scaling)(Min|Max)[XYZ]$/

/** A node from a file. The geometric transform places its mesh in its space, and moves neither it nor its children. */
export interface FbxFileNode extends FbxNode {
  readonly name: string
  readonly geometricTranslation: readonly number[]
  readonly geometricRotation: readonly number[]
  readonly geometricScaling: readonly number[]
  readonly children: readonly FbxFileNode[]
}

export interface Entry {
  readonly model: ParsedModel
  readonly node: FbxFileNode & { parentWillStretch?: boolean; children: FbxFileNode[] }
  readonly parent: Entry | undefined
}

/** By model id. */
function findUnsupportedInFile(document: ParsedDocument, scene: ParsedScene, parser: Parser): Map<number, string[]> {
  const found = new Map<number, string[]>()
  const note = (id: number, what: string): unknown => found.set(id, [...(found.get(id) ?? []), what])
  const { objects, connections } = parser.resolveConnections(document)
  for (const { nodeId, active, typeName } of scene.constraints)
    if (active && nodeId !== undefined) note(nodeId, `${typeName} constraint`)
  for (const { parentId, propertyName } of connections)
    if (propertyName === 'LookAtProperty') note(parentId, propertyName)
  for (const [id, object] of objects) {
    if (object.name !== 'Model') continue
    const set = parser.getPropertyEntries(object).flatMap(({ name, values }) => (values[0] ? [name] : []))
    for (const name of set) if (set.includes(`${LIMIT.exec(name)?.[1]}Active`)) note(id, name)
  }
  return found
}

/** Parents come first. */
export function listNodes(document: ParsedDocument, scene: ParsedScene, parser: Parser): Entry[] {
  const unsupported = findUnsupportedInFile(document, scene, parser)
  const entries: Entry[] = []
  const add = (model: ParsedModel, parent?: Entry): void => {
    const loss = model.diagnostics.find((text) => text.includes('skipped'))
    if (loss) throw fbxError(`cannot be read whole at node ${show(model.name)} (${loss}). Correct its hierarchy.`)
    const {
      name,
      translation,
      rotation,
      preRotation,
      postRotation,
      rotationOffset,
      rotationPivot,
      scalingOffset,
      scalingPivot,
    } = model
    const { inheritType, geometricTranslation, geometricRotation, geometricScaling } = model
    // prettier-ignore
    const node = {
      name, translation, rotation, preRotation, postRotation, rotationOffset, rotationPivot, scalingOffset, scalingPivot,
      inheritType, geometricTranslation, geometricRotation, geometricScaling,
      scaling: model.scale, rotationOrder: ORDERS[model.rotationOrder], unsupported: unsupported.get(model.id), children: [],
    }
    parent?.node.children.push(node)
    entries.push({ model, node, parent })
  }
  for (const model of scene.rootModels) add(model)
  for (const entry of entries) for (const child of entry.model.children) add(child, entry)
  return entries
}
