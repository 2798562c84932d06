// A file's axes, unit and frame rate.
import { findRecord, numbersIn, type ParsedDocument, type Parser } from './parser.js'

/** A direction in the file's space. */
export type FbxAxis = 'x' | 'y' | 'z' | '-x' | '-y' | '-z'

export interface FileSettings {
  readonly upAxis: FbxAxis
  readonly rightAxis: FbxAxis
  readonly frontAxis: FbxAxis
  readonly metresPerUnit: number
  readonly frameRate: number
  /** The settings that make no sense, and so have their defaults. */
  readonly faults: readonly string[]
}

/** By FBX's `TimeMode`. The one with no rate takes `CustomFrameRate`. */
const FRAME_RATES = [30, 120, 100, 60, 50, 48, 30, 30, 29.97, 29.97, 25, 24, 1000, 23.976, 0, 96, 72, 59.94]
const AXES = ['CoordAxis', 'UpAxis', 'FrontAxis']

export function readSettings({ nodes }: ParsedDocument, parser: Parser): FileSettings {
  // Version 6100 keeps them among its objects, and its frame rate elsewhere again.
  const record = findRecord(nodes, 'GlobalSettings') ?? findRecord(nodes, 'Objects', 'GlobalSettings')
  const oldRate = Number(findRecord(nodes, 'Version5', 'Settings', 'FrameRate')?.properties[0]?.value)
  const values = numbersIn(record, parser)
  const rate = oldRate || FRAME_RATES[values.get('TimeMode') ?? 0] || values.get('CustomFrameRate')!

  const letters = AXES.map((name, axis) => 'xyz'[values.get(name) ?? axis])
  const hasAxes = [...letters].sort().join('') === 'xyz'
  const [rightAxis, upAxis, frontAxis] = AXES.map((name, axis) =>
    hasAxes ? `${values.get(`${name}Sign`)! < 0 ? '-' : ''}${letters[axis]}` : 'xyz'[axis],
  ) as FbxAxis[]
  const centimetres = values.get('UnitScaleFactor') ?? 1
  const hasUnit = centimetres > 0 && centimetres < Infinity
  return {
    upAxis,
    rightAxis,
    frontAxis,
    metresPerUnit: (hasUnit ? centimetres : 1) / 100,
    frameRate: rate > 0 && rate < Infinity ? rate : FRAME_RATES[0],
    faults: [
      ...(hasAxes ? [] : ['impossible axes in its file']),
      ...(hasUnit ? [] : ['an impossible unit in its file']),
    ],
  }
}
