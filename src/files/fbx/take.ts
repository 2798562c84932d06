import { vec3 } from 'gl-matrix'
import { poseFbxNode, type FbxPose } from '../../conversion/fbx/inherit.js'
import { readFbxRig } from '../../conversion/fbx/node.js'
import type { Model } from './models.js'
import type { Entry } from './nodes.js'
import type { ParsedCurves, ParsedStack, Parser } from './parser.js'
import { framesOf } from './sampling.js'

const PROPERTIES = { T: 'translation', R: 'rotation', S: 'scale' } as const
export type Channel = keyof typeof PROPERTIES

/**
 * How many more values a file's takes may work out, so that the time to read it follows its size. Past half of it, curves
 * are sampled around their keys alone, and past the whole, tracks are left out.
 */
interface Budget {
  readonly whole: number
  left: number
}

const FREE_VALUES = 3_000_000
const VALUES_PER_KEY = 200
/** What posing one node takes from the budget. */
const POSE_COST = 3

export function budgetFor(stacks: readonly ParsedStack[]): Budget {
  const curves = stacks.flatMap(({ curveNodes }) => curveNodes.flatMap((each) => each.curves))
  const whole = FREE_VALUES + VALUES_PER_KEY * curves.reduce((sum, { keys }) => sum + keys.length, 0)
  return { whole, left: whole }
}

/** One animation stack: the value of any node's components at any time. */
export class Take {
  private readonly allFrames: readonly number[] | undefined
  private readonly curves = new Map<number, ParsedCurves[]>()

  constructor(
    readonly stack: ParsedStack,
    readonly frameRate: number,
    readonly parser: Parser,
    readonly budget: Budget,
  ) {
    this.allFrames = framesOf(stack, frameRate)
    for (const source of stack.curveNodes)
      this.curves.set(source.targetModelId, [...this.curvesOf(source.targetModelId), source])
  }

  get isHurried(): boolean {
    return this.budget.left < this.budget.whole / 2
  }

  get frames(): readonly number[] | undefined {
    return this.isHurried ? undefined : this.allFrames
  }

  curvesOf(id: number, type?: string): ParsedCurves[] {
    return this.curves.get(id)?.filter((source) => !type || source.type === type) ?? []
  }

  /** In the file's units, so angles are in degrees. */
  valueAt(model: Model, channel: Channel, time: number): number[] {
    const { id, rotationOrder } = model
    this.budget.left--
    const rest = model[PROPERTIES[channel]]
    return this.parser.evaluateLayeredChannel(this.curvesOf(id), this.stack.layers, channel, rest, rotationOrder, time)
  }

  /** The NonUniformScale that `poseAt` gives, with far less work. */
  scaleAt(chain: readonly Entry[], time: number): Float64Array {
    const scale = Float64Array.of(1, 1, 1)
    const inherited = Float64Array.of(1, 1, 1)
    for (const { model, node } of chain) {
      if (node.inheritType === 0) inherited.set(scale)
      vec3.multiply(scale, this.curves.has(model.id) ? this.valueAt(model, 'S', time) : model.scale, inherited)
    }
    this.budget.left -= chain.length / 16
    return scale
  }

  /** `chain` ends with the node, and each in it cancels the scale of the one before. */
  poseAt(chain: readonly Entry[], time: number): FbxPose {
    this.budget.left -= POSE_COST * chain.length
    return chain.reduce<FbxPose | undefined>((parent, { model, node }) => {
      const [translation, rotation, scaling] = (['T', 'R', 'S'] as const).map((channel) =>
        this.valueAt(model, channel, time),
      )
      return poseFbxNode(readFbxRig({ ...node, translation, rotation, scaling }), node.inheritType, parent)
    }, undefined)!
  }
}
