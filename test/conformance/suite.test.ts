import { conformanceCases, createBitecsAdapter, runConformance } from 'bitecs-transforms/conformance'
import { readFileSync } from 'node:fs'
import { generateCases } from '../../conformance/cases/index.js'
import { threeAdapter } from '../../examples/conformance/three-adapter.js'
import { MODES } from '../support/world.js'

/** Each case makes a world, and worlds of the default size keep the garbage collector busy. */
const SMALL = { capacity: 16, jointCapacity: 0, featureMemory: 0 }

describe.each(MODES)('$backend, $changeDetection', (options) => {
  test.each(conformanceCases)('$id', (testCase) => {
    const { passed, failed } = runConformance(createBitecsAdapter({ ...options, ...SMALL }), [testCase])
    expect(failed.map(({ message }) => message)).toEqual([])
    expect(passed).toEqual([testCase])
  })
})

test('the stored cases are what the reference gives (if not, run `npm run cases`)', () => {
  expect(readFileSync(`${__dirname}/../../conformance/cases.json`, 'utf8').split('\n')).toEqual(
    generateCases().split('\n'),
  )
})

test('ids are unique, every section is covered, and every case expects something', () => {
  expect(new Set(conformanceCases.map(({ id }) => id)).size).toBe(conformanceCases.length)
  expect([...new Set(conformanceCases.map(({ section }) => section))].sort()).toEqual([1, 2, 3, 4, 5, 6, 7])
  expect(conformanceCases.filter(({ steps }) => !steps.at(-1).op.startsWith('expect'))).toEqual([])
})

test('cases stored in format 1 still run, and a later format is refused', () => {
  const stored = JSON.parse(readFileSync(`${__dirname}/../fixtures/cases-v1.json`, 'utf8'))
  expect(runConformance(createBitecsAdapter(SMALL), stored)).toEqual({ passed: stored, failed: [], skipped: [] })
  expect(() => runConformance(createBitecsAdapter(), [{ ...stored[0], formatVersion: 2 }])).toThrow(/format version 2/)
})

test('three.js passes what it can express, and the rest is skipped', () => {
  const { passed, failed, skipped } = runConformance(threeAdapter)
  expect(failed).toEqual([])
  expect(passed.length).toBeGreaterThan(30)
  expect(passed.length + skipped.length).toBe(conformanceCases.length)
})

test('a failure shows the case, the formula and both values, and an error is a failure', () => {
  const steps = [{ op: 'update' }, { op: 'expect', entity: 'e', components: { Translation: [1, 2, 3] } }]
  const testCase = { formatVersion: 1, id: 'an/id', section: 1, demandedBy: 'spec', formula: 'A <= B', steps }
  const failureOf = (get) =>
    runConformance({ createWorld: () => ({ set() {}, update() {}, get }) }, [testCase]).failed[0].message
  expect(failureOf(() => [1, 2, NaN])).toBe(
    'an/id (section 1, spec): A <= B\n  step 1, Translation of e\n  wanted [1, 2, 3]\n  actual [1, 2, NaN]',
  )
  expect(failureOf(() => JSON.parse('{'))).toMatch(/step 1 threw SyntaxError/)
})
