import { Vector3, type DataTexture, type Mesh } from 'three'
import { show, TransformError } from '../../../errors/errors.js'
import { floatsIn, MAX_ROWS, ROW_TEXELS, rowsFor } from '../../../features/crowd/texels.js'
import { createTexture } from './textures.js'

const MAX_TEXELS = MAX_ROWS * ROW_TEXELS

/** A mesh's morph targets. Per vertex and target, the texture has a change in position and then one in normal. */
export interface Morphs {
  readonly count: number
  readonly deltas: Float32Array
  readonly texture: DataTexture
}

export function readMorphs({ geometry, name }: Mesh): Morphs | undefined {
  const { attributes, morphAttributes, morphTargetsRelative } = geometry
  const count = (morphAttributes.position ?? morphAttributes.normal)?.length
  if (!count) return undefined
  const vertices = attributes.position.count
  if (2 * count * vertices > MAX_TEXELS) {
    const problem = `Mesh ${show(name)} has ${count} morph targets of ${vertices} vertices`
    throw new TransformError('capacity', `${problem}, and a texture holds ${MAX_TEXELS / 2} in all. Split the mesh.`)
  }
  const deltas = new Float32Array(floatsIn(rowsFor(2 * count * vertices)))
  const [delta, rest] = [new Vector3(), new Vector3()]
  for (const [texel, kind] of (['position', 'normal'] as const).entries()) {
    morphAttributes[kind]?.forEach((target, index) => {
      for (let vertex = 0; vertex < vertices; vertex++) {
        delta.fromBufferAttribute(target, vertex)
        if (!morphTargetsRelative) delta.sub(rest.fromBufferAttribute(attributes[kind], vertex))
        delta.toArray(deltas, 4 * (2 * (vertex * count + index) + texel))
      }
    })
  }
  return { count, deltas, texture: createTexture(deltas) }
}
