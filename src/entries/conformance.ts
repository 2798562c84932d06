export { createBitecsAdapter } from '../conformance/bitecs-adapter.js'
export { conformanceCases } from '../conformance/cases.js'
export type {
  CaseNode,
  CaseStep,
  CaseValue,
  ConformanceAdapter,
  ConformanceCase,
  ConformanceWorld,
} from '../conformance/format.js'
export { runConformance, type ConformanceFailure, type ConformanceReport } from '../conformance/run.js'
