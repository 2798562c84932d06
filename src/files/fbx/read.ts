import { MAX_FILE_BYTES, requireBytes } from '../bytes.js'
import { TransformError } from '../../errors/errors.js'
import type { Clip } from '../../features/animation/clip.js'
import { readClips } from './clips.js'
import { fbxError, openDocument } from './document.js'
import { listNodes, type FbxFileNode } from './nodes.js'
import { loadParser } from './parser.js'

/** A direction in the file's space. */
export type FbxAxis = 'x' | 'y' | 'z' | '-x' | '-y' | '-z'

/** A scene in its file's own axes and units. */
export interface FbxFile {
  /** For `convertFbx`. */
  readonly roots: readonly FbxFileNode[]
  /** They drive the components that `convertFbx` gives. */
  readonly clips: Clip[]
  readonly upAxis: FbxAxis
  readonly rightAxis: FbxAxis
  /** Towards the viewer. */
  readonly frontAxis: FbxAxis
  readonly metresPerUnit: number
}

const axisOf = (index: number, sign: number): FbxAxis => `${sign < 0 ? '-' : ''}${'xyz'[index] ?? 'y'}` as FbxAxis

/** Opens the bytes of a binary or ASCII .fbx of up to 500 MB, of version 6100 or 7x00. It needs @babylonjs/loaders. */
export async function readFbx(bytes: ArrayBufferView | ArrayBuffer): Promise<FbxFile> {
  const contents = requireBytes(bytes, 'readFbx')
  if (contents.length > MAX_FILE_BYTES) throw fbxError(`is over the limit of ${MAX_FILE_BYTES / 1e6} MB. Split it.`)
  const parser = await loadParser()
  try {
    const document = openDocument(contents, parser)
    const scene = parser.interpretFBX(document, { rebaseKeyframes: false, nurbsSubdivision: 1 })
    const entries = listNodes(document, scene, parser)
    return {
      roots: entries.flatMap(({ node, parent }) => (parent ? [] : [node])),
      clips: readClips(entries, scene, parser),
      upAxis: axisOf(scene.upAxis, scene.upAxisSign),
      rightAxis: axisOf(scene.coordAxis, scene.coordAxisSign),
      frontAxis: axisOf(scene.frontAxis, scene.frontAxisSign),
      // FBX counts in centimetres.
      metresPerUnit: scene.unitScaleFactor / 100,
    }
  } catch (cause) {
    throw cause instanceof TransformError
      ? cause
      : fbxError(`is damaged (${(cause as Error).message}). Export it again.`, cause)
  }
}
