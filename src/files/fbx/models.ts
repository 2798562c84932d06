// Reads what each of a file's models says of itself. Meshes, materials and skins are never looked at.
import {
  findRecord,
  type ParsedDocument,
  type ParsedObjects,
  type ParsedRecord,
  type ParsedTransform,
  type Parser,
} from './parser.js'

const LIMIT = /^(Translation|Rotation|Scaling)(Min|Max)[XYZ]$/

interface BlendChannel {
  readonly id: number
  readonly percent: number
}

export interface Model extends ParsedTransform {
  readonly id: number
  readonly name: string
  readonly visibility: number
  readonly blendChannels: readonly BlendChannel[]
  /** What else moves it, or was left out beside it. */
  readonly unsupported: string[]
}

/** Binary files have `name\0\1Class`, and text files `Class::name`. */
export function nameIn(text: unknown): string {
  if (typeof text !== 'string') return 'Model'
  if (text.includes('\0\x01')) return text.split('\0\x01')[0]
  return text.includes('::') ? text.slice(text.indexOf('::') + 2) : text
}

function propertiesOf(record: ParsedRecord, parser: Parser): Map<string, unknown> {
  return new Map(parser.getPropertyEntries(record).map(({ name, values }) => [name, values[0]]))
}

/** A limit, such as `RotationMinX`, counts only while the switch for its kind, `RotationActive`, is on as well. */
function activeLimits(properties: Map<string, unknown>): string[] {
  return [...properties.keys()].filter((name) => {
    const kind = LIMIT.exec(name)?.[1]
    return kind && properties.get(name) && properties.get(`${kind}Active`)
  })
}

function readBlendChannels(
  id: number,
  own: Map<string, unknown>,
  objects: ParsedObjects,
  parser: Parser,
): BlendChannel[] {
  const under = (parent: number, kind: string, type: string): { id: number; node: ParsedRecord }[] =>
    parser.getChildren(objects, parent, kind).filter(({ node }) => node.properties[2]?.value === type)
  const [mesh] = under(id, 'Geometry', 'Mesh')
  if (!mesh) return []
  const ofMesh = propertiesOf(mesh.node, parser)
  return under(mesh.id, 'Deformer', 'BlendShape')
    .flatMap((deformer) => under(deformer.id, 'Deformer', 'BlendShapeChannel'))
    .filter((channel) => under(channel.id, 'Geometry', 'Shape').length > 0)
    .map(({ id, node }) => {
      // Before version 7200 the weight is a property of the model or the mesh, under the shape's name.
      const name = nameIn(node.properties[1]?.value)
      const old = ofMesh.get(name) ?? own.get(name)
      const field = findRecord(node.children, 'DeformPercent')?.properties[0]?.value
      return { id, percent: Number(propertiesOf(node, parser).get('DeformPercent') ?? field) || Number(old) || 0 }
    })
}

/** By id, in the file's order. */
export function readModels(document: ParsedDocument, objects: ParsedObjects, parser: Parser): Map<number, Model> {
  const templates = parser.extractPropertyTemplates(document)
  const template =
    parser.getPropertyTemplate(templates, 'Model', 'FbxNode') ?? parser.getPropertyTemplate(templates, 'Model')
  const models = new Map<number, Model>()
  for (const { id, node, legacyName } of objects.objectEntries) {
    if (node.name !== 'Model') continue
    const own = propertiesOf(node, parser)
    const transform = parser.extractNodeTransform(node, template)
    const unsupported = activeLimits(own)
    if (models.has(id)) unsupported.push(`another node with its id, ${models.get(id)!.name}`)
    const isKnown = [0, 1, 2].includes(transform.inheritType)
    if (!isKnown) unsupported.push(`InheritType ${transform.inheritType}`)
    models.set(id, {
      ...transform,
      id,
      name: nameIn(legacyName ?? node.properties[1]?.value),
      visibility: Number(own.get('Visibility') ?? 1),
      inheritType: isKnown ? transform.inheritType : 1,
      blendChannels: readBlendChannels(id, own, objects, parser),
      unsupported,
    })
  }
  for (const { nodeId, active, typeName } of parser.extractConstraints(objects))
    if (active && nodeId !== undefined) models.get(nodeId)?.unsupported.push(`${typeName} constraint`)
  for (const { parentId, propertyName } of objects.connections)
    if (propertyName === 'LookAtProperty') models.get(parentId)?.unsupported.push(propertyName)
  return models
}
