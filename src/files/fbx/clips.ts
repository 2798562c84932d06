// Tracks for the components that `convertFbx` gives each node.

import { idsIn, NAMES } from '../../components/catalog.js'
import { Id } from '../../components/ids.js'
import { cancelsParentScale, hasPivots, poseFbxNode, type FbxPose } from '../../conversion/fbx/inherit.js'
import { readFbxRig } from '../../conversion/fbx/node.js'
import { isUniform } from '../../maths/axes.js'
import { newQuaternion } from '../../maths/scratch.js'
import { factorOf, otherFactor } from '../../features/animation/channels.js'
import {
  checkClip,
  nameOf,
  type Clip,
  type Track,
  type TrackComponent,
  type TrackDefinition,
} from '../../features/animation/clip.js'
import type { Entry } from './nodes.js'
import type { ParsedCurves, ParsedStack, Parser } from './parser.js'
import { sample, timesOf, type Samples } from './sampling.js'
import { findSkipped, type Names } from './skipped.js'
import { budgetFor, Take, type Channel } from './take.js'

/** A node as it is converted. */
interface RestingNode {
  readonly entry: Entry
  readonly rest: FbxPose
  /** The parent, if the node cancels its scale. */
  readonly cancelled: RestingNode | undefined
  /** Some clip may scale the entity unevenly. */
  readonly stretches: boolean
}

function poseAtRest(entries: readonly Entry[], takes: readonly Take[]): RestingNode[] {
  const nodes = new Map<Entry | undefined, RestingNode>()
  for (const entry of entries) {
    const { node, model } = entry
    const parent = nodes.get(entry.parent)
    if (node.inheritType === 0 && parent?.stretches) node.parentWillStretch = true
    const cancelled = parent && cancelsParentScale(node, parent.rest.scale) ? parent : undefined
    const rest = poseFbxNode(readFbxRig(node), node.inheritType, cancelled?.rest)
    const isUneven = (take: Take): boolean =>
      take.curvesOf(model.id, 'S').length > 0 &&
      take.budget.left > 0 &&
      timesOf(take, take.curvesOf(model.id, 'S'), false).some(
        (time) => !isUniform(Float64Array.from(take.valueAt(model, 'S', time))),
      )
    nodes.set(entry, {
      entry,
      rest,
      cancelled,
      stretches:
        Boolean(cancelled?.stretches) ||
        (takes.length > 0 && !isUniform(Float64Array.from(model.scale))) ||
        takes.some(isUneven),
    })
  }
  return [...nodes.values()]
}

function chainOf(resting: RestingNode): Entry[] {
  const chain: Entry[] = []
  for (let above: RestingNode | undefined = resting; above; above = above.cancelled) chain.push(above.entry)
  return chain.reverse()
}

function toTrack(take: Take, target: object, component: TrackComponent, { times, values }: Samples): TrackDefinition {
  return {
    target,
    component,
    times: times.map((time) => time - take.stack.startTime),
    values: values.flatMap((value) => Array.from(value)),
  }
}

function* transformTracks(take: Take, resting: RestingNode): Generator<TrackDefinition & Pick<Track, 'fixedRotation'>> {
  const { model, node } = resting.entry
  const { live } = resting.rest
  const chain = chainOf(resting)
  const own = (channel: Channel): ParsedCurves[] => take.curvesOf(model.id, channel)
  /** For a component that holds one of the file's own values. */
  const direct = (id: Id, channel: Channel, factor = 1): Samples | false =>
    own(channel).length > 0 &&
    live.has(id) &&
    sample(timesOf(take, own(channel), false), (time) =>
      take.valueAt(model, channel, time).map((value) => value * factor),
    )
  /** For one that must be worked out from several, frame by frame. */
  const derived = (id: Id, sources: ParsedCurves[]): Samples | false =>
    sources.length > 0 &&
    sample(timesOf(take, sources, true), (time) => {
      if (id === Id.NonUniformScale) return take.scaleAt(chain, time)
      return take.poseAt(id === Id.Rotation ? [resting.entry] : chain, time).live.read(id)
    })

  const scales = chain.flatMap((entry) => take.curvesOf(entry.model.id, 'S'))
  const isOriginDerived =
    resting.cancelled && (hasPivots(readFbxRig(node)) || resting.cancelled.rest.live.has(Id.CompositeScale))
  const inheritsScale = chain.slice(1).some((entry) => entry.node.inheritType === 0)
  const angles = idsIn(live.mask).find((id) => id >= Id.RotationEulerXYZ)
  const tracks = [
    [
      Id.Translation,
      isOriginDerived ? derived(Id.Translation, [...own('T'), ...own('R'), ...scales]) : direct(Id.Translation, 'T'),
    ],
    [angles ?? Id.Rotation, angles ? direct(angles, 'R', Math.PI / 180) : derived(Id.Rotation, own('R'))],
    [Id.NonUniformScale, inheritsScale ? derived(Id.NonUniformScale, scales) : direct(Id.NonUniformScale, 'S')],
  ] as const
  for (const [id, samples] of tracks) {
    if (!samples) continue
    const other = factorOf(id) && otherFactor(factorOf(id))
    const fixedRotation = other ? Array.from(live.values.get(other) ?? newQuaternion()) : undefined
    yield { ...toTrack(take, node, NAMES[id], samples), fixedRotation }
  }
}

function* morphTracks(take: Take, { model, node }: Entry): Generator<TrackDefinition> {
  for (const [field, { id, percent }] of model.blendChannels.entries()) {
    const sources = take.curvesOf(id, 'DeformPercent')
    const channel = sources[0]?.curves[0]?.channel
    if (channel === undefined) continue
    const byLayer = sources.map(({ layerIndex, curves }) => ({ layerIndex, curves }))
    const weightAt = (time: number): number[] => [
      take.parser.evaluateLayeredProperty(byLayer, take.stack.layers, [channel], [percent], time)[0] / 100,
    ]
    yield {
      ...toTrack(take, node, 'MorphWeights', sample(timesOf(take, sources, false), weightAt)),
      field,
    }
  }
}

/** A curve may hold NaN, or work out to more than a float32 takes. */
function isSound({ values }: TrackDefinition): boolean {
  return Float32Array.from(values).every(Number.isFinite)
}

export function readClips(
  entries: readonly Entry[],
  stacks: readonly ParsedStack[],
  frameRate: number,
  names: Names,
  parser: Parser,
): Clip[] {
  const budget = budgetFor(stacks)
  const takes = stacks.map((stack) => new Take(stack, frameRate, parser, budget))
  const nodes = takes.length > 0 ? poseAtRest(entries, takes) : []
  return takes.map((take) => {
    const { name, duration, startTime } = take.stack
    const tracks = nodes.flatMap((resting) =>
      budget.left < 0 ? [] : [...transformTracks(take, resting), ...morphTracks(take, resting.entry)],
    )
    const sound = tracks.filter(isSound)
    const unsound = tracks
      .filter((track) => !isSound(track))
      .map(({ target, component }) => `${nameOf(target)}.${component}`)
    const skipped = [
      ...findSkipped(take, names),
      ...unsound,
      ...(budget.left < 0 ? ['what is too long to sample'] : []),
    ]
    return checkClip({ name, duration, startsAt: startTime, tracks: sound, skipped })
  })
}
