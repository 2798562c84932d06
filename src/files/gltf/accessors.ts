// The one reader of glTF accessors, for skins, clips and instancing.
import { show, TransformError } from '../../errors/errors.js'
import { isCount } from '../../errors/options.js'
import { toBytes } from '../bytes.js'
import { decodeDataUri } from './data-uri.js'
import { compressionOf, documentError, lookUp, type GltfBuffers, type GltfDataDocument } from './document.js'

/** For all of a file's accessors that have no buffer view. They take no room in it, so nothing else limits them. */
const MAX_UNBACKED_NUMBERS = 2 ** 24
/** Any number of channels may read the same bytes. A file gets this many numbers, and so many more for each byte. */
const FREE_NUMBERS = 2 ** 26
const NUMBERS_PER_BYTE = 16

const WIDTHS = { SCALAR: 1, VEC3: 3, VEC4: 4, MAT4: 16 }

interface ComponentType {
  readonly bytes: number
  /** What a normalised integer is divided by. */
  readonly largest: number
  read(view: DataView, at: number): number
}

const COMPONENT_TYPES = new Map<unknown, ComponentType>([
  [5120, { bytes: 1, largest: 127, read: (view, at) => view.getInt8(at) }],
  [5121, { bytes: 1, largest: 255, read: (view, at) => view.getUint8(at) }],
  [5122, { bytes: 2, largest: 32767, read: (view, at) => view.getInt16(at, true) }],
  [5123, { bytes: 2, largest: 65535, read: (view, at) => view.getUint16(at, true) }],
  [5125, { bytes: 4, largest: 0, read: (view, at) => view.getUint32(at, true) }],
  [5126, { bytes: 4, largest: 0, read: (view, at) => view.getFloat32(at, true) }],
])

interface ViewSlice {
  readonly bufferView?: number
  readonly byteOffset?: number
}

interface Sparse {
  readonly count: number
  readonly indices?: ViewSlice & { readonly componentType: number }
  readonly values?: ViewSlice
}

export class AccessorReader {
  private readonly loaded: Uint8Array[] = []
  private readonly known = new Map<object, Float32Array>()
  private unbackedLeft = MAX_UNBACKED_NUMBERS
  private numbersLeft = FREE_NUMBERS

  constructor(
    private readonly json: GltfDataDocument,
    private readonly buffers: GltfBuffers,
    /** The function that takes the buffers, for the error. */
    private readonly caller: string,
  ) {}

  /** `place` names what refers to the accessor. Each read of one accessor gives the same array. */
  read(index: unknown, type: keyof typeof WIDTHS, place: string): Float32Array {
    const accessor = lookUp(this.json.accessors, 'accessors', index, place)
    const here = `accessors[${index as number}], for ${place},`
    const { count, bufferView, normalized } = accessor
    const componentType = COMPONENT_TYPES.get(accessor.componentType)
    if (accessor.type !== type || !componentType || !isCount(count)) {
      throw documentError(`${here} must hold a whole number of ${type} values, of a known componentType`)
    }
    const width = WIDTHS[type]
    if (bufferView === undefined && count * width > this.unbackedLeft) {
      throw documentError(`${here} has no bufferView, and a count of ${count}, which is too large`)
    }
    const stored = bufferView === undefined ? undefined : this.open(accessor, componentType, width, count, here)
    if (count * width > this.numbersLeft) {
      const problem = `glTF: ${here} is read too often, for a file of this size`
      throw new TransformError('bad-gltf', `${problem}. Animate one node, and clone it.`)
    }
    this.numbersLeft -= count * width
    if (bufferView === undefined) this.unbackedLeft -= count * width
    if (this.known.has(accessor)) return this.known.get(accessor)!
    const values = new Float32Array(count * width)
    if (stored) for (let at = 0; at < values.length; at++) values[at] = stored(at)
    if (accessor.sparse) this.applySparse(values, accessor.sparse as Sparse, componentType, width, here)
    const { largest } = componentType
    if (normalized && largest)
      for (let at = 0; at < values.length; at++) values[at] = Math.max(values[at] / largest, -1)
    this.known.set(accessor, values)
    return values
  }

  private applySparse(out: Float32Array, sparse: Sparse, type: ComponentType, width: number, here: string): void {
    const { count, indices, values } = sparse
    const indexType = COMPONENT_TYPES.get(indices?.componentType)
    if (!isCount(count) || count * width > out.length || !indices || !indexType || !values) {
      throw documentError(`${here} is sparse, and so needs indices, values and a count up to its own`)
    }
    const indexAt = this.open(indices, indexType, 1, count, here)
    const valueAt = this.open(values, type, width, count, here)
    for (let item = 0; item < count; item++) {
      const start = indexAt(item) * width
      if (!isCount(start) || start >= out.length) throw documentError(`${here} has a sparse index past its count`)
      for (let field = 0; field < width; field++) out[start + field] = valueAt(item * width + field)
    }
  }

  /** Gives a function from a number's position in the list to its value. */
  private open(
    slice: ViewSlice,
    type: ComponentType,
    width: number,
    count: number,
    here: string,
  ): (at: number) => number {
    const view = lookUp(this.json.bufferViews, 'bufferViews', slice.bufferView, here.slice(0, -1))
    const compression = compressionOf(view)
    // The view's own buffer is the fallback, where that has any contents.
    if (compression && !this.find(view.buffer)) {
      const remedy = 'Open the file with readGltf and a meshoptDecoder.'
      throw new TransformError('bad-gltf', `glTF: ${here} is compressed with ${compression}. ${remedy}`)
    }
    const size = width * type.bytes
    const { byteOffset = 0, byteLength, byteStride = size } = view
    const { byteOffset: start = 0 } = slice
    const bytes = this.load(view.buffer, here)
    const fits =
      [start, byteOffset, byteLength, byteStride].every(isCount) &&
      byteStride >= size &&
      start + (count - 1) * byteStride + size <= byteLength &&
      byteOffset + byteLength <= bytes.length
    if (!fits) throw documentError(`${here} reaches past the end of its bufferView or buffer`)
    const data = new DataView(bytes.buffer, bytes.byteOffset + byteOffset, byteLength)
    return (at) => type.read(data, start + Math.floor(at / width) * byteStride + (at % width) * type.bytes)
  }

  private find(index: number): Uint8Array | undefined {
    const { uri } = lookUp(this.json.buffers, 'buffers', index, 'a bufferView')
    if (this.loaded[index]) return this.loaded[index]
    const given = this.buffers[index]
    const bytes = given ? toBytes(given) : decodeDataUri(uri, `buffers[${index}]`)
    if (!bytes) return undefined
    this.numbersLeft += NUMBERS_PER_BYTE * bytes.length
    return (this.loaded[index] = bytes)
  }

  private load(index: number, here: string): Uint8Array {
    const bytes = this.find(index)
    if (bytes) return bytes
    const { uri } = this.json.buffers![index]
    const problem = `glTF: ${here} is in buffers[${index}] (${show(uri ?? 'the GLB chunk')})`
    throw new TransformError(
      'bad-gltf',
      `${problem}. Load it, as readGltf does with loadUri, and pass it to ${this.caller}.`,
    )
  }
}
