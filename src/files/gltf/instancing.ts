import type { AccessorReader } from './accessors.js'
import { documentError, extensionOf, type GltfNode } from './document.js'

const ATTRIBUTES = [
  ['TRANSLATION', 'translation', 3],
  ['ROTATION', 'rotation', 4],
  ['SCALE', 'scale', 3],
] as const

interface Instancing {
  readonly attributes?: Record<string, number>
}

export function instancingOfNode(node: GltfNode): Instancing | undefined {
  return extensionOf(node, 'EXT_mesh_gpu_instancing')
}

/** One new node per instance, with the mesh of the node that lists them. */
export function* readInstances<Node extends GltfNode>(
  node: Node,
  reader: AccessorReader,
  place: string,
): Generator<Node> {
  const { attributes } = instancingOfNode(node) ?? {}
  const lists = ATTRIBUTES.filter(([attribute]) => attributes?.[attribute] !== undefined).map(
    ([attribute, key, width]) => {
      const values = reader.read(attributes![attribute], `VEC${width}`, `the instances of ${place}`)
      return { key, width, values, count: values.length / width }
    },
  )
  if (lists.some(({ count }) => count !== lists[0].count)) {
    throw documentError(`the instance attributes of ${place} differ in their counts`)
  }
  for (let instance = 0; instance < lists[0]?.count; instance++) {
    const fields = lists.map(({ key, width, values }) => [
      key,
      [...values.subarray(instance * width, (instance + 1) * width)],
    ])
    yield { instance, mesh: node.mesh, ...Object.fromEntries(fields) } as Node
  }
}
