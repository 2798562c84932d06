import { conformanceCases } from './cases.js'
import type { CaseStep, CaseValue, ConformanceAdapter, ConformanceCase, ConformanceWorld } from './format.js'

/** Of the wanted number, or of 1 if that is larger. */
const TOLERANCE = 1e-4

/** The first step at which a case went wrong. */
export interface ConformanceFailure {
  readonly id: string
  readonly case: ConformanceCase
  /** An index into the case's steps. */
  readonly step: number
  /** Both are absent if the adapter threw. */
  readonly wanted?: CaseValue | null
  readonly actual?: CaseValue | null
  /** The case, its formula, and the wanted and actual values, to read. */
  readonly message: string
}

/** What `runConformance` found. */
export interface ConformanceReport {
  readonly passed: ConformanceCase[]
  readonly failed: ConformanceFailure[]
  readonly skipped: ConformanceCase[]
}

interface Mismatch {
  readonly subject: string
  readonly wanted: CaseValue | null
  readonly actual: CaseValue | null
}

function matches(component: string, wanted: CaseValue | null, actual: CaseValue | null): boolean {
  if (!wanted || !actual || wanted.length !== actual.length) return !wanted && !actual
  const matchesTimes = (sign: number): boolean =>
    wanted.every((value, index) => {
      const found = actual[index]
      if (typeof value === 'string' || typeof found !== 'number') return value === found
      return Math.abs(value - sign * found) <= TOLERANCE * Math.max(1, Math.abs(value))
    })
  // A quaternion and its negative are one rotation.
  return matchesTimes(1) || ((component === 'Rotation' || component === 'PostRotation') && matchesTimes(-1))
}

function runStep(world: ConformanceWorld, step: CaseStep): Mismatch | void {
  switch (step.op) {
    case 'set':
      return Object.entries(step.components).forEach(([name, value]) => world.set(step.entity, name, value))
    case 'remove':
      return void world.remove!(step.entity, step.component)
    case 'destroy':
      return void world.destroy!(step.entity)
    case 'joinWriteGroup':
      return void world.joinWriteGroup!(step.component, step.target)
    case 'convert':
      return void world.convert!(step.nodes, step.roots)
    case 'update':
      return void world.update()
    case 'expect':
      return Object.entries(step.components)
        .map(([name, wanted]) => ({
          name,
          subject: `${name} of ${step.entity}`,
          wanted,
          actual: world.get(step.entity, name),
        }))
        .find(({ name, wanted, actual }) => !matches(name, wanted, actual))
    case 'expectQuery': {
      const wanted = [...step.entities].sort()
      const actual = [...world.query!(step.write, step.read)].sort()
      const subject = `the query that writes [${step.write.join(', ')}] and reads [${step.read.join(', ')}]`
      return matches('', wanted, actual) ? undefined : { subject, wanted, actual }
    }
    default:
      throw new Error(`Unknown op in ${JSON.stringify(step)}.`)
  }
}

function print(value: CaseValue | null): string {
  if (!value) return 'no such component'
  const shorten = (item: number | string): number | string =>
    typeof item === 'number' ? Number(item.toPrecision(6)) : item
  return `[${Array.from<number | string, unknown>(value, shorten).join(', ')}]`
}

function runCase(world: ConformanceWorld, testCase: ConformanceCase): ConformanceFailure | undefined {
  const { id, section, demandedBy, formula, steps } = testCase
  for (let step = 0; step < steps.length; step++) {
    const heading = `${id} (section ${section}, ${demandedBy}): ${formula}\n  step ${step}`
    try {
      const mismatch = runStep(world, steps[step])
      if (!mismatch) continue
      const { subject, wanted, actual } = mismatch
      const message = `${heading}, ${subject}\n  wanted ${print(wanted)}\n  actual ${print(actual)}`
      return { id, case: testCase, step, wanted, actual, message }
    } catch (error) {
      return { id, case: testCase, step, message: `${heading} threw ${String(error)}` }
    }
  }
  return undefined
}

function canRun(world: ConformanceWorld, { op }: CaseStep): boolean {
  if (op === 'expectQuery') return Boolean(world.query)
  return op === 'remove' || op === 'destroy' || op === 'joinWriteGroup' || op === 'convert' ? Boolean(world[op]) : true
}

/** Runs the cases, each in a new world, against any implementation. It needs no test framework. */
export function runConformance(
  adapter: ConformanceAdapter,
  cases: readonly ConformanceCase[] = conformanceCases,
): ConformanceReport {
  const report: ConformanceReport = { passed: [], failed: [], skipped: [] }
  for (const testCase of cases) {
    if (testCase.formatVersion !== 1) {
      throw new Error(
        `Case ${testCase.id} has format version ${String(testCase.formatVersion)}. Upgrade bitecs-transforms to run it.`,
      )
    }
    const world = adapter.supports?.(testCase) === false ? undefined : adapter.createWorld()
    if (world && testCase.steps.every((step) => canRun(world, step))) {
      const failure = runCase(world, testCase)
      if (failure) report.failed.push(failure)
      else report.passed.push(testCase)
    } else {
      report.skipped.push(testCase)
    }
    world?.dispose?.()
  }
  return report
}
