import { MAX_FILE_BYTES, requireBytes } from '../bytes.js'
import { TransformError } from '../../errors/errors.js'
import type { Clip } from '../../features/animation/clip.js'
import { readClips } from './clips.js'
import { fbxError, openDocument } from './document.js'
import { readModels } from './models.js'
import { addUnsupported, listNodes, type FbxFileNode } from './nodes.js'
import { loadParser } from './parser.js'
import { readSettings, type FbxAxis } from './settings.js'
import { readStacks } from './stacks.js'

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

/** Opens the bytes of a binary or ASCII .fbx of up to 500 MB, of version 6100 or later. It needs `@babylonjs/loaders`. */
export async function readFbx(bytes: ArrayBufferView | ArrayBuffer): Promise<FbxFile> {
  const contents = requireBytes(bytes, 'readFbx')
  if (contents.length > MAX_FILE_BYTES) throw fbxError(`is over the limit of ${MAX_FILE_BYTES / 1e6} MB. Split it.`)
  const parser = await loadParser()
  try {
    const document = openDocument(contents, parser)
    const { frameRate, faults, ...space } = readSettings(document, parser)
    const objects = parser.resolveConnections(document)
    const models = readModels(document, objects, parser)
    const entries = listNodes(models, objects)
    const clips = readClips(
      entries,
      readStacks(document, objects, models, parser),
      frameRate,
      { models, objects },
      parser,
    )
    if (entries.length > 0) for (const fault of faults) addUnsupported(entries[0], fault)
    return { roots: entries.flatMap(({ node, parent }) => (parent ? [] : [node])), clips, ...space }
  } catch (cause) {
    throw cause instanceof TransformError
      ? cause
      : fbxError(`is damaged (${(cause as Error).message}). Export it again.`, cause)
  }
}
