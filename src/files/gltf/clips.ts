import { AccessorReader } from './accessors.js'
import {
  extensionOf,
  listAt,
  lookUp,
  requireDocument,
  type GltfBuffers,
  type GltfClipDocument,
  type GltfNode,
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

/** A channel's path, which KHR_animation_pointer can spell as a JSON pointer. */
function targetOfChannel(target: { node?: number; path?: string }): { node?: number; path?: string } {
  const pointer = extensionOf<{ pointer?: unknown }>(target, 'KHR_animation_pointer')?.pointer
  if (typeof pointer !== 'string') return target
  const match = /^\/nodes\/(\d+)\/(\w+)$/.exec(pointer)
  return match ? { node: Number(match[1]), path: match[2] } : { path: pointer }
}

function restWeightsOf(json: GltfClipDocument, { mesh }: GltfNode): readonly number[] | undefined {
  const weights = isCount(mesh) ? json.meshes?.[mesh]?.weights : undefined
  return Array.isArray(weights) ? weights : undefined
}

function readAnimation(json: GltfClipDocument, index: number, reader: AccessorReader): Clip {
  const { name: given, channels, samplers } = lookUp(json.animations, 'animations', index, 'animations')
  const name = typeof given === 'string' ? given : `animation_${index}`
  const tracks: (TrackDefinition & Pick<Track, 'restWeights'>)[] = []
  const skipped: string[] = []
  for (const at of listAt(channels, `the channels of clip ${show(name)}`).keys()) {
    const place = `track ${at} of clip ${show(name)}`
    const channel = lookUp(channels, 'channels', at, place)
    const { node, path } = targetOfChannel(Object(channel.target) as object)
    const [component, type] = PATHS.get(path) ?? []
    if (node === undefined || !component || !type) {
      skipped.push(typeof path === 'string' ? path : `channel ${at}`)
      continue
    }
    const target = lookUp(json.nodes, 'nodes', node, place)
    const { input, output, interpolation } = lookUp(samplers, 'samplers', channel.sampler, place)
    tracks.push({
      target,
      component,
      times: reader.read(input, 'SCALAR', place),
      values: reader.read(output, type, place),
      interpolation: interpolation as TrackDefinition['interpolation'],
      restWeights: component === 'MorphWeights' ? restWeightsOf(json, target) : undefined,
    })
  }
  return checkClip({ name, tracks, skipped })
}

/** One clip for each of a document's animations. Their targets are the objects in `json.nodes`. */
export function readGltfClips(json: GltfClipDocument, buffers: GltfBuffers = []): Clip[] {
  requireDocument(json)
  const reader = new AccessorReader(json, buffers, 'readGltfClips')
  return Array.from(listAt(json.animations, 'animations').keys(), (index) => readAnimation(json, index, reader))
}
