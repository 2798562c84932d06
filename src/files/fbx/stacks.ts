// Reads a file's takes, once its times and curves are in the one form that the parser understands.
import { vec3 } from 'gl-matrix'
import { nameIn, type Model } from './models.js'
import {
  findRecord,
  numbersIn,
  type ParsedDocument,
  type ParsedObjects,
  type ParsedRecord,
  type ParsedStack,
  type Parser,
} from './parser.js'

/** Ticks per second, in older files and in newer ones. The parser knows only the older rate. */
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

const spanIn = (take: ParsedRecord | undefined, name: string): number[] =>
  findRecord(take?.children ?? [], name)?.properties.map(({ value }) => Number(value)) ?? []
const isSpan = ([start, stop]: number[]): boolean => stop > start

/** The parser takes whichever span comes last, but the local one is the take's. An end that is left out is 0. */
function keepOwnSpan(stack: ParsedRecord, take: ParsedRecord | undefined, parser: Parser): void {
  const times = numbersIn(stack, parser)
  const spans = ['Local', 'Reference'].map((kind) => ['Start', 'Stop'].map((end) => times.get(kind + end) ?? 0))
  const span = [...spans, ...['LocalTime', 'ReferenceTime'].map((name) => spanIn(take, name))].find(isSpan) ?? []
  const entries = span.slice(0, 2).map((time, end): ParsedRecord => {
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

/** The parser gives a curve node to the first model that it is connected to, so each further one gets a copy. */
function splitSharedCurveNodes({ connections, objects, childrenOf }: ParsedObjects): void {
  const layerOf = new Map(
    connections.flatMap(({ childId, parentId }) =>
      objects.get(parentId)?.name === 'AnimationLayer' ? [[childId, parentId]] : [],
    ),
  )
  const driving = new Set<number>()
  for (const [index, connection] of [...connections].entries()) {
    const { childId, parentId, propertyName } = connection
    if (!layerOf.has(childId) || objects.get(parentId)?.name !== 'Model' || !CHANNELS.has(propertyName)) continue
    const curves = objects.get(childId)
    if (curves && driving.has(childId)) {
      // No id in a file is a fraction.
      const id = index + 0.5
      objects.set(id, { ...curves, properties: [...curves.properties] })
      childrenOf.get(layerOf.get(childId)!)!.push({ id })
      childrenOf.set(id, childrenOf.get(childId) ?? [])
      for (const curve of childrenOf.get(id)!)
        connections.push({ type: 'OP', childId: curve.id, parentId: id, propertyName: curve.propertyName })
      connection.childId = id
    }
    driving.add(childId)
  }
}

/** In version 6100, an axis with no keys holds its `Default` throughout the take, which the parser leaves out. */
function addDefaults(
  stacks: readonly ParsedStack[],
  takes: ReadonlyMap<string, ParsedRecord>,
  { objectEntries }: ParsedObjects,
  models: ReadonlyMap<number, Model>,
): void {
  const modelOf = new Map<unknown, Model | undefined>(
    objectEntries.flatMap(({ legacyName, id }) => (models.has(id) ? [[legacyName, models.get(id)]] : [])),
  )
  const channelIn = (record: ParsedRecord | undefined, name: string): ParsedRecord | undefined =>
    record?.children.find((child) => child.name === 'Channel' && child.properties[0]?.value === name)
  for (const { name, curveNodes } of stacks) {
    const known = new Map(curveNodes.map((each) => [`${each.targetModelId} ${each.type}`, each]))
    for (const record of takes.get(name)?.children ?? []) {
      const model = modelOf.get(record.properties[0]?.value)
      if (!model) continue
      for (const [type, rest] of Object.entries({ T: model.translation, R: model.rotation, S: model.scale })) {
        const axes = [...'XYZ'].map((axis) => channelIn(channelIn(channelIn(record, 'Transform'), type), axis))
        const defaultValues = axes.map((axis, at) =>
          Number(findRecord(axis?.children ?? [], 'Default')?.properties[0]?.value ?? rest[at]),
        ) as [number, number, number]
        const curves = known.get(`${model.id} ${type}`)
        if (curves) curves.defaultValues = defaultValues
        else if (!vec3.equals(defaultValues, rest))
          curveNodes.push({ type, targetModelId: model.id, curves: [], layerIndex: 0, defaultValues })
      }
    }
  }
}

/** Takes with no curves are left out. It edits the document. */
export function readStacks(
  document: ParsedDocument,
  objects: ParsedObjects,
  models: ReadonlyMap<number, Model>,
  parser: Parser,
): ParsedStack[] {
  if (ticksOf(document) !== TICKS) scaleTimes(document.nodes, TICKS / ticksOf(document))
  const records = findRecord(document.nodes, 'Takes')?.children.filter(({ name }) => name === 'Take') ?? []
  const takes = new Map(records.map((take) => [nameIn(take.properties[0]?.value), take]))
  for (const take of records)
    if (!isSpan(spanIn(take, 'LocalTime'))) take.children = take.children.filter(({ name }) => name !== 'LocalTime')
  for (const record of objects.objects.values())
    if (record.name === 'AnimationStack') keepOwnSpan(record, takes.get(nameIn(record.properties[1]?.value)), parser)
  splitSharedCurveNodes(objects)
  nameCurveNodes(objects)
  const stacks = parser.extractAnimations(objects, document, { rebaseKeyframes: false })
  if (document.version < 7000) addDefaults(stacks, takes, objects, models)
  return stacks
}
