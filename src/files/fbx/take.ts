import { poseFbxNode, type FbxPose } from '../../conversion/fbx/inherit.js'
import { readFbxRig } from '../../conversion/fbx/node.js'
import type { Model } from './models.js'
import type { Entry } from './nodes.js'
import type { ParsedCurves, ParsedStack, Parser } from './parser.js'
import { framesOf } from './sampling.js'

const PROPERTIES = { T: 'translation', R: 'rotation', S: 'scale' } as const
export type Channel = keyof typeof PROPERTIES

/** One animation stack: the value of any node's components at any time. */
export class Take {
  readonly frames: readonly number[] | undefined
  private readonly curves = new Map<number, ParsedCurves[]>()

  constructor(
    readonly stack: ParsedStack,
    readonly frameRate: number,
    readonly parser: Parser,
  ) {
    this.frames = framesOf(stack, frameRate)
    for (const source of stack.curveNodes)
      this.curves.set(source.targetModelId, [...this.curvesOf(source.targetModelId), source])
  }

  curvesOf(id: number, type?: string): ParsedCurves[] {
    return this.curves.get(id)?.filter((source) => !type || source.type === type) ?? []
  }

  /** In the file's units, so angles are in degrees. */
  valueAt(model: Model, channel: Channel, time: number): number[] {
    const { id, rotationOrder } = model
    const rest = model[PROPERTIES[channel]]
    return this.parser.evaluateLayeredChannel(this.curvesOf(id), this.stack.layers, channel, rest, rotationOrder, time)
  }

  /** `chain` ends with the node, and each in it cancels the scale of the one before. */
  poseAt(chain: readonly Entry[], time: number): FbxPose {
    return chain.reduce<FbxPose | undefined>((parent, { model, node }) => {
      const [translation, rotation, scaling] = (['T', 'R', 'S'] as const).map((channel) =>
        this.valueAt(model, channel, time),
      )
      return poseFbxNode(readFbxRig({ ...node, translation, rotation, scaling }), node.inheritType, parent)
    }, undefined)!
  }
}
