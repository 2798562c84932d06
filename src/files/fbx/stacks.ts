// Reads a file's takes, once its times and curves are in the one form that the parser understands.
import {
  findRecord,
  type ParsedDocument,
  type ParsedObjects,
  type ParsedRecord,
  type ParsedStack,
  type Parser,
} from './parser.js'

/** In a second. The parser knows only the first. */
const TICKS = 46_186_158_000
const NEW_TICKS = 141_120_000
/** The `TCDefinition` that keeps the old ticks. */
const OLD_TIME_CODE = 127
/** The letters, and their codes, that follow a key's time and value in version 6100. */
const INTERPOLATIONS = new Set<unknown>([...'ULC'].flatMap((letter) => [letter, letter.charCodeAt(0)]))
const CHANNELS = new Map<unknown, string>([
  ['Lcl Translation', 'T'],
  ['Lcl Rotation', 'R'],
  ['Lcl Scaling', 'S'],
])

function ticksOf({ version, nodes }: ParsedDocument): number {
  const valueOf = (...path: string[]): unknown => findRecord(nodes, 'FBXHeaderExtension', ...path)?.properties[0]?.value
  const timeCode = Number(valueOf('FBXHeaderVersion')) >= 1004 ? valueOf('OtherFlags', 'TCDefinition') : undefined
  return (timeCode === undefined ? version < 8000 : timeCode === OLD_TIME_CODE) ? TICKS : NEW_TICKS
}

function scaleTimes(records: readonly ParsedRecord[], factor: number): void {
  const pending = [...records]
  for (const { name, properties, children } of pending) {
    for (const child of children) pending.push(child)
    for (const [at, property] of properties.entries()) {
      const { value } = property
      const next = properties[at + 2]
      const isTime =
        name === 'Key'
          ? next && INTERPOLATIONS.has(next.value) && (typeof next.value === 'string' || property.type === 'int64')
          : ['KeyTime', 'LocalTime', 'ReferenceTime'].includes(name) || properties[1]?.value === 'KTime'
      if (isTime && typeof value === 'number') property.value = value * factor
      if (isTime && value instanceof Float64Array) property.value = value.map((time) => time * factor)
    }
  }
}

/** The parser takes whichever span comes last, but the local one is the take's. An end that is left out is 0. */
function keepOwnSpan(stack: ParsedRecord, parser: Parser): void {
  const times = new Map(parser.getPropertyEntries(stack).map(({ name, values }) => [name, Number(values[0])]))
  const spans = ['Local', 'Reference'].map((kind) => ['Start', 'Stop'].map((end) => times.get(kind + end) ?? 0))
  const span = spans.find(([start, stop]) => stop > start) ?? []
  const entries = span.map((time, end): ParsedRecord => {
    const values = [end ? 'LocalStop' : 'LocalStart', '', '', '', time]
    return { name: 'P', properties: values.map((value) => ({ type: 'string', value })), children: [] }
  })
  stack.children = [{ name: 'Properties70', properties: [], children: entries }]
}

/** The parser goes by a curve node's name, but what it drives is the property that it is connected to. */
function nameCurveNodes({ connections, objects }: ParsedObjects): void {
  const names = new Map<ParsedRecord, string>()
  for (const { childId, parentId, propertyName } of connections) {
    const curves = objects.get(childId)
    if (curves?.name !== 'AnimationCurveNode' || objects.get(parentId)?.name !== 'Model' || !propertyName) continue
    // One for angles may be connected to the rotation order too.
    names.set(curves, CHANNELS.get(propertyName) ?? names.get(curves) ?? 'Other')
  }
  for (const [curves, name] of names) curves.properties[1] = { type: 'string', value: `AnimCurveNode::${name}` }
}

/** Takes with no curves are left out. It edits the document. */
export function readStacks(document: ParsedDocument, objects: ParsedObjects, parser: Parser): ParsedStack[] {
  if (ticksOf(document) !== TICKS) scaleTimes(document.nodes, TICKS / ticksOf(document))
  for (const record of objects.objects.values()) if (record.name === 'AnimationStack') keepOwnSpan(record, parser)
  nameCurveNodes(objects)
  return parser.extractAnimations(objects, document, { rebaseKeyframes: false })
}
