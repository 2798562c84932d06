/** A document with one accessor, and one buffer view, for each typed array in `lists`. */
export function packAccessors(lists) {
  const types = { Int16Array: 5122, Uint16Array: 5123, Float32Array: 5126 }
  const widths = { SCALAR: 1, VEC3: 3, VEC4: 4, MAT4: 16 }
  const bytes = Buffer.concat(lists.map(([, values]) => Buffer.from(values.buffer)))
  let end = 0
  return {
    asset: { version: '2.0' },
    buffers: [{ byteLength: bytes.length, uri: `data:application/octet-stream;base64,${bytes.toString('base64')}` }],
    bufferViews: lists.map(([, { byteLength }]) => ({
      buffer: 0,
      byteLength,
      byteOffset: (end += byteLength) - byteLength,
    })),
    accessors: lists.map(([type, values], bufferView) => ({
      bufferView,
      type,
      count: values.length / widths[type],
      componentType: types[values.constructor.name],
      normalized: values instanceof Int16Array,
    })),
  }
}

/** Over two seconds, a node slides to x = 8 by a sparse accessor, and rotates 180° about Z by normalised integers. */
export function createAnimatedGltf() {
  const json = packAccessors([
    ['SCALAR', Float32Array.of(0, 2)],
    ['VEC4', Int16Array.of(0, 0, 0, 32767, 0, 0, 32767, 0)],
    ['VEC3', Float32Array.of(8, 0, 0)],
    ['SCALAR', Uint16Array.of(1, 0)],
  ])
  const sparse = { count: 1, indices: { bufferView: 3, componentType: 5123 }, values: { bufferView: 2 } }
  json.accessors[2] = { type: 'VEC3', componentType: 5126, count: 2, sparse }
  const channels = ['rotation', 'translation'].map((path, sampler) => ({ sampler, target: { node: 0, path } }))
  const samplers = [1, 2].map((output) => ({ input: 0, output }))
  return { ...json, nodes: [{ name: 'door' }], animations: [{ name: 'open', channels, samplers }] }
}
