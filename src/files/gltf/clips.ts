import { AccessorReader } from './accessors.js'
import {
  extensionOf,
  listAt,
  lookUp,
  meshWeightsOf,
  requireDocument,
  type GltfBuffers,
  type GltfClipDocument,
} from './document.js'
import { show } from '../../errors/errors.js'
import { isCount } from '../../errors/options.js'
import {
  checkClip,
  type Clip,
  type Track,
  type TrackComponent,
  type TrackDefinition,
} from '../../features/animation/clip.js'

const PATHS = new Map<unknown, readonly [TrackComponent, 'SCALAR' | 'VEC3' | 'VEC4']>([
  ['translation', ['Translation', 'VEC3']],
  ['rotation', ['Rotation', 'VEC4']],
  ['scale', ['NonUniformScale', 'VEC3']],
  ['weights', ['MorphWeights', 'SCALAR']],
])

interface ChannelTarget {
  readonly node?: number
  readonly path?: string
  /** One morph target alone. */
  readonly field?: number
}

/** A channel's path, which KHR_animation_pointer can spell as a JSON pointer. */
function targetOfChannel(target: ChannelTarget): ChannelTarget {
  const pointer = extensionOf<{ pointer?: unknown }>(target, 'KHR_animation_pointer')?.pointer
  if (typeof pointer !== 'string') return { node: target.node, path: target.path }
  const [, node, path, field] = /^\/nodes\/(\d+)\/(translation|rotation|scale|weights)(?:\/(\d+))?$/.exec(pointer) ?? []
  if (!node || (field && path !== 'weights')) return { path: pointer }
  return { node: Number(node), path, field: field ? Number(field) : undefined }
}

/** The last time of a channel that is skipped. What is wrong with it must not cost the others. */
function endOfSkipped(json: GltfClipDocument, input: unknown, reader: AccessorReader, place: string): number {
  const { max } = Object(isCount(input) && json.accessors?.[input]) as { max?: unknown[] }
  try {
    const end = Number.isFinite(max?.[0]) ? (max![0] as number) : reader.read(input, 'SCALAR', place).at(-1)
    return Number.isFinite(Math.fround(end!)) ? Math.fround(end!) : 0
  } catch {
    return 0
  }
}

function readAnimation(json: GltfClipDocument, index: number, reader: AccessorReader): Clip {
  const { name: given, channels, samplers } = lookUp(json.animations, 'animations', index, 'animations')
  const name = typeof given === 'string' ? given : `animation_${index}`
  const tracks: (TrackDefinition & Pick<Track, 'restWeights'>)[] = []
  const skipped: string[] = []
  let duration = 0
  for (const at of listAt(channels, `the channels of clip ${show(name)}`).keys()) {
    const place = `track ${at} of clip ${show(name)}`
    const channel = lookUp(channels, 'channels', at, place)
    const { node, path, field } = targetOfChannel(Object(channel.target) as object)
    const [component, type] = PATHS.get(path) ?? []
    const isStalePointer = channel.target?.node === undefined && node !== undefined && !json.nodes?.[node]
    if (node === undefined || isStalePointer || !component || !type) {
      skipped.push(typeof path === 'string' ? path : `channel ${at}`)
      const input = isCount(channel.sampler) ? samplers?.[channel.sampler]?.input : undefined
      duration = Math.max(duration, endOfSkipped(json, input, reader, place))
      continue
    }
    const target = lookUp(json.nodes, 'nodes', node, place)
    const { input, output, interpolation } = lookUp(samplers, 'samplers', channel.sampler, place)
    const times = reader.read(input, 'SCALAR', place)
    duration = Math.max(duration, times.at(-1) ?? 0)
    tracks.push({
      target,
      component,
      field,
      times,
      values: reader.read(output, type, place),
      interpolation: interpolation as TrackDefinition['interpolation'],
      restWeights: component === 'MorphWeights' ? meshWeightsOf(json, target) : undefined,
    })
  }
  return checkClip({ name, duration, tracks, skipped })
}

/** One clip for each of a document's animations. Their targets are the objects in `json.nodes`. */
export function readGltfClips(json: GltfClipDocument, buffers: GltfBuffers = []): Clip[] {
  requireDocument(json)
  const reader = new AccessorReader(json, buffers ?? [], 'readGltfClips')
  return Array.from(listAt(json.animations, 'animations').keys(), (index) => readAnimation(json, index, reader))
}
