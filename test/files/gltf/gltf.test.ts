import { getWorldPosition, transformSystem } from 'bitecs-transforms'
import { addAnimator, animationSystem, getMorphWeights, playClip, readGltfClips } from 'bitecs-transforms/animation'
import { convertGltf, readGltf } from 'bitecs-transforms/gltf'
import { addGltfSkins, getSkinMatrices, skinMatrixSystem } from 'bitecs-transforms/skinning'
import { mat4 } from 'gl-matrix'
import { MeshoptDecoder, MeshoptEncoder } from 'meshoptimizer'
import { createAnimatedGltf, packAccessors } from '../../support/animated-gltf.js'
import { expectClose, setUp } from '../../support/world.js'

const bytesOf = (json) => Buffer.from(JSON.stringify(json))
const contentsOf = (json) => Buffer.from(json.buffers[0].uri.split(',')[1], 'base64')

function poseAtOneSecond({ json, buffers }) {
  const { world, position, axis } = setUp()
  const entities = convertGltf(world, json)
  addAnimator(world, 1, entities)
  playClip(world, 1, readGltfClips(json, buffers)[0])
  transformSystem(animationSystem(world, 1))
  return [...position(1), ...axis(1, 0)]
}
const HALF_OPEN = [4, 0, 0, 0, 1, 0]

test('sparse accessors and normalised integers play', async () => {
  expectClose(poseAtOneSecond(await readGltf(bytesOf(createAnimatedGltf()))), HALF_OPEN, 1e-4)
})

test('a buffer outside the file comes through loadUri, and is asked for by name without it', async () => {
  const json = createAnimatedGltf()
  const files = { 'door.bin': contentsOf(json) }
  json.buffers[0].uri = 'door.bin'
  expectClose(poseAtOneSecond(await readGltf(bytesOf(json), { loadUri: async (uri) => files[uri] })), HALF_OPEN, 1e-4)
  expect(() => poseAtOneSecond({ json })).toThrow(/"door.bin".*loadUri/)
})

test('meshopt compression is undone by a decoder, and named without one', async () => {
  await MeshoptEncoder.ready
  const json = createAnimatedGltf()
  const packed = MeshoptEncoder.encodeGltfBuffer(contentsOf(json).subarray(0, 8), 2, 4, 'ATTRIBUTES')
  json.buffers.push({ uri: `data:;base64,${Buffer.from(packed).toString('base64')}` }, { byteLength: 8 })
  const extension = { buffer: 1, byteLength: packed.length, byteStride: 4, count: 2, mode: 'ATTRIBUTES' }
  json.bufferViews[0] = { buffer: 2, byteLength: 8, extensions: { EXT_meshopt_compression: extension } }

  expectClose(poseAtOneSecond(await readGltf(bytesOf(json), { meshoptDecoder: MeshoptDecoder })), HALF_OPEN, 1e-4)
  await expect(readGltf(bytesOf(json))).rejects.toThrow(/EXT_meshopt_compression/)
  expect(() => readGltfClips(json)).toThrow(/EXT_meshopt_compression/)
})

test('inverse bind matrices may be a sparse accessor with no buffer view', () => {
  const json = packAccessors([
    ['MAT4', mat4.fromTranslation(mat4.create(), [0, -3, 0])],
    ['SCALAR', Uint16Array.of(0, 0)],
  ])
  const sparse = { count: 1, indices: { bufferView: 1, componentType: 5123 }, values: { bufferView: 0 } }
  json.accessors[0] = { type: 'MAT4', componentType: 5126, count: 1, sparse }
  Object.assign(json, { nodes: [{ skin: 0 }], skins: [{ joints: [0], inverseBindMatrices: 0 }] })
  const { world } = setUp()
  const [eid] = addGltfSkins(world, json, convertGltf(world, json))
  expect(getSkinMatrices(skinMatrixSystem(transformSystem(world)), eid)[13]).toBe(-3)
})

test('GPU instances become entities where the buffers are given, and a warning otherwise', () => {
  const json = packAccessors([['VEC3', Float32Array.of(1, 0, 0, 2, 0, 0, 3, 0, 0)]])
  json.nodes = [
    { translation: [10, 0, 0], extensions: { EXT_mesh_gpu_instancing: { attributes: { TRANSLATION: 0 } } } },
  ]
  const { world, warnings } = setUp()
  const eids = [...convertGltf(world, json, { buffers: [] }).values()]
  expect([eids.map((eid) => getWorldPosition(world, eid)[0]), warnings]).toEqual([[10, 11, 12, 13], []])
  expect([convertGltf(world, json).size, warnings[0].code]).toEqual([1, 'instances-skipped'])
})

test('an accessor past its buffer names the clip and the track', () => {
  const json = createAnimatedGltf()
  json.accessors[1].count = 2 ** 40
  expect(() => readGltfClips(json)).toThrow(/track 0 of clip "open", reaches past the end/)
})

test("pointers drive nodes, morph weights rest at their mesh's, and other tracks get a warning", () => {
  const json = packAccessors([
    ['SCALAR', Float32Array.of(0, 2)],
    ['SCALAR', Float32Array.of(1, 1)],
  ])
  const channels = ['/nodes/0/weights', '/materials/0/alphaCutoff'].map((pointer) => ({
    sampler: 0,
    target: { path: 'pointer', extensions: { KHR_animation_pointer: { pointer } } },
  }))
  const animations = [{ channels, samplers: [{ input: 0, output: 1 }] }]
  Object.assign(json, { nodes: [{ mesh: 0 }], meshes: [{ weights: [0.5] }], animations })
  const { world, warnings } = setUp()
  addAnimator(world, 1, convertGltf(world, json))
  playClip(world, 1, readGltfClips(json)[0], { fade: 2 })
  expect([...getMorphWeights(animationSystem(world, 1), 1)]).toEqual([0.75])
  expect(warnings).toMatchObject([{ code: 'no-target', message: expect.stringContaining('alphaCutoff') }])
})

test.each([
  ['a broken data URI', (json) => (json.buffers[0].uri = 'data:;base64,%'), /not valid base64/],
  ['a buffer that cannot be loaded', (json) => (json.buffers[0].uri = 'lost.bin'), /"lost.bin"\) cannot be loaded/],
  [
    'a sparse index past the count',
    (json) => (json.accessors.find(({ sparse }) => sparse).count = 1),
    /sparse index past its count/,
  ],
  [
    'damaged compression',
    (json) => {
      const packed = { buffer: 0, byteLength: 4, byteStride: 4, count: 2, mode: 'ATTRIBUTES' }
      json.bufferViews[0].extensions = { EXT_meshopt_compression: packed }
    },
    /bufferViews\[0\] cannot be decompressed/,
  ],
])('%s is named', async (_, damage, message) => {
  const json = createAnimatedGltf()
  damage(json)
  const options = { meshoptDecoder: MeshoptDecoder, loadUri: () => Promise.reject(new Error('404')) }
  await expect(readGltf(bytesOf(json), options).then(poseAtOneSecond)).rejects.toThrow(message)
})

describe('files as tools write them', () => {
  const pointer = (pointer) => ({ path: 'pointer', extensions: { KHR_animation_pointer: { pointer } } })
  /** Its samplers go from 0 to 1, in one second and in four. */
  function createMorphing(mesh, ...targets) {
    const json = packAccessors([
      ['SCALAR', Float32Array.of(0, 1)],
      ['SCALAR', Float32Array.of(0, 4)],
    ])
    const samplers = [0, 1].map((input) => ({ input, output: 0 }))
    const channels = targets.map((target, sampler) => ({ sampler, target }))
    return { ...json, nodes: [{ mesh: 0 }], meshes: [mesh], animations: [{ channels, samplers }] }
  }
  function animate(json) {
    const scene = setUp()
    addAnimator(scene.world, 1, convertGltf(scene.world, json))
    return scene
  }

  test('a pointer to one weight plays, and a skipped channel counts for the length', () => {
    const json = createMorphing(
      { weights: [0.25, 0, 0.75] },
      pointer('/nodes/0/weights/1'),
      pointer('/materials/0/alphaCutoff'),
    )
    const { world, warnings } = animate(json)
    const [clip] = readGltfClips(json)
    playClip(world, 1, clip)
    expect([clip.duration, ...getMorphWeights(animationSystem(world, 0.5), 1)]).toEqual([4, 0.25, 0.5, 0.75])
    expect(warnings).toMatchObject([{ message: expect.stringContaining('/materials/0/alphaCutoff') }])
  })

  test('a skipped channel whose times or node are missing costs nothing else', () => {
    const json = createMorphing(
      {},
      pointer('/nodes/0/weights/0'),
      pointer('/nodes/0/extensions/KHR_node_visibility/visible'),
    )
    json.animations[0].samplers[1].input = json.accessors.push({ type: 'SCALAR', componentType: 5126, count: 2e7 }) - 1
    json.animations[0].channels.push({ sampler: 0, target: pointer('/nodes/5/weights/0') })
    json.animations[0].channels.reverse()
    expect(readGltfClips(json)).toMatchObject([{ duration: 1, tracks: [{ field: 0 }] }])
  })

  test.each([
    [{ weights: [0.25, 0.5] }, undefined, [0.25, 0.5]],
    [{ weights: [0.25, 0.5] }, [1, 0], [1, 0]],
    [{ primitives: [{ targets: [{}, {}] }] }, undefined, [0, 0]],
  ])('a mesh %j under a node with weights %j has %j with no clip', (mesh, weights, wanted) => {
    const json = createMorphing(mesh)
    json.nodes[0].weights = weights
    expect([...getMorphWeights(animate(json).world, 1)]).toEqual(wanted)
  })

  test('a fallback buffer stands in for a decoder, and is not fetched beside one', async () => {
    await MeshoptEncoder.ready
    const json = createAnimatedGltf()
    const times = contentsOf(json).subarray(0, 8)
    const packed = MeshoptEncoder.encodeGltfBuffer(times, 2, 4, 'ATTRIBUTES')
    json.buffers.push({ uri: 'packed' }, { uri: 'plain', extensions: { EXT_meshopt_compression: { fallback: true } } })
    const extension = { buffer: 1, byteLength: packed.length, byteStride: 4, count: 2, mode: 'ATTRIBUTES' }
    json.bufferViews[0] = { buffer: 2, byteLength: 8, extensions: { EXT_meshopt_compression: extension } }
    const asked = []
    const loadUri = (uri) => (asked.push(uri), { packed, plain: times }[uri])
    expectClose(
      poseAtOneSecond(await readGltf(bytesOf(json), { loadUri, meshoptDecoder: MeshoptDecoder })),
      HALF_OPEN,
      1e-4,
    )
    expect(asked).toEqual(['packed'])
    expectClose(poseAtOneSecond(await readGltf(bytesOf(json), { loadUri })), HALF_OPEN, 1e-4)
  })

  test.each([
    ['capitals', (bytes) => `DATA:application/gltf-buffer;BASE64,${bytes.toString('base64')}`],
    ['escaped base64', (bytes) => `data:;base64,${bytes.toString('base64').replaceAll('A', '%41')}`],
    ['no base64', (bytes) => `data:application/octet-stream,${bytes.toString('hex').replace(/../g, '%$&')}`],
  ])('a data URI with %s is read', async (_, encode) => {
    const json = createAnimatedGltf()
    json.buffers[0].uri = encode(contentsOf(json))
    expectClose(poseAtOneSecond(await readGltf(bytesOf(json))), HALF_OPEN, 1e-4)
  })
})
