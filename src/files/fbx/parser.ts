// The one place that loads Babylon's FBX parser. These are deep imports, so they hold for a tested range alone.

import type * as Animation from '@babylonjs/loaders/FBX/interpreter/animation.js'
import type * as Connections from '@babylonjs/loaders/FBX/interpreter/connections.js'
import type * as Constraints from '@babylonjs/loaders/FBX/interpreter/constraints.js'
import type * as Transforms from '@babylonjs/loaders/FBX/interpreter/nodeTransform.js'
import type * as Properties from '@babylonjs/loaders/FBX/interpreter/propertyTemplates.js'
import type * as Ascii from '@babylonjs/loaders/FBX/parsers/fbxAsciiParser.js'
import type * as Binary from '@babylonjs/loaders/FBX/parsers/fbxBinaryParser.js'
import { TransformError } from '../../errors/errors.js'

const SUPPORTED_LOADERS = '@babylonjs/loaders@~9.33.1'
const FUNCTIONS = [
  'parseAsciiFBX',
  'parseBinaryFBX',
  'resolveConnections',
  'getPropertyEntries',
  'evaluateLayeredChannel',
  'evaluateLayeredProperty',
  'extractAnimations',
  'extractConstraints',
  'extractNodeTransform',
  'extractPropertyTemplates',
  'getPropertyTemplate',
  'getChildren',
] as const

type Modules = typeof Animation &
  typeof Connections &
  typeof Constraints &
  typeof Transforms &
  typeof Properties &
  typeof Ascii &
  typeof Binary
export type Parser = Pick<Modules, (typeof FUNCTIONS)[number]>
export type ParsedDocument = ReturnType<Parser['parseAsciiFBX']>
export type ParsedRecord = ParsedDocument['nodes'][number]
export type ParsedObjects = Connections.FBXObjectMap
export type ParsedTransform = Transforms.FBXNodeTransformData
export type ParsedStack = Animation.FBXAnimationStackData
export type ParsedCurves = Animation.FBXCurveNodeData

/** By name: the first value of each of a record's properties, as a number. */
export function numbersIn(record: ParsedRecord | undefined, parser: Parser): Map<string, number> {
  return new Map(parser.getPropertyEntries(record).map(({ name, values }) => [name, Number(values[0])]))
}

/** The record with that name, and then the one inside it with the next name, and so on. */
export function findRecord(records: readonly ParsedRecord[], ...path: string[]): ParsedRecord | undefined {
  let found: ParsedRecord | undefined
  for (const name of path) {
    found = records.find((record) => record.name === name)
    records = found?.children ?? []
  }
  return found
}

export async function loadParser(): Promise<Parser> {
  let cause: unknown
  try {
    const modules = await Promise.all([
      import('@babylonjs/loaders/FBX/interpreter/animation.js'),
      import('@babylonjs/loaders/FBX/interpreter/connections.js'),
      import('@babylonjs/loaders/FBX/interpreter/constraints.js'),
      import('@babylonjs/loaders/FBX/interpreter/nodeTransform.js'),
      import('@babylonjs/loaders/FBX/interpreter/propertyTemplates.js'),
      import('@babylonjs/loaders/FBX/parsers/fbxAsciiParser.js'),
      import('@babylonjs/loaders/FBX/parsers/fbxBinaryParser.js'),
    ])
    const parser = Object.assign({}, ...modules) as Parser
    if (FUNCTIONS.every((name) => typeof parser[name] === 'function')) return parser
  } catch (error) {
    cause = error
  }
  const message = `readFbx needs Babylon's FBX parser. Run npm install ${SUPPORTED_LOADERS}. From CommonJS it needs Node 20.19 or later.`
  throw new TransformError('missing-peer', message, { cause })
}
