// Seeded damage to small files of our own. Each must give a result or a TransformError, and one that is small.
import { TransformError } from 'bitecs-transforms'
import { addAnimator, animationSystem, playClip, readGltfClips, readThreeClips } from 'bitecs-transforms/animation'
import { readFbx } from 'bitecs-transforms/fbx'
import { convertGltf, readGltf } from 'bitecs-transforms/gltf'
import { addGltfSkins } from 'bitecs-transforms/skinning'
import { getAllEntities, removeEntity } from 'bitecs'
import { MeshoptDecoder } from 'meshoptimizer'
import { createAnimatedGltf } from '../support/animated-gltf.js'
import { describeChain, toAscii, toBinary } from '../support/fbx-file.js'
import { forSeeds } from '../support/seeds.js'
import { setUp } from '../support/world.js'

/** Far more than any of these files can hold, and far less than a wrong count would ask for. */
const MAX_NUMBERS = 2_000_000
const ODD_VALUES = [
  null,
  -1,
  0,
  1,
  2,
  3,
  0.5,
  2 ** 31,
  2 ** 53,
  1e300,
  '',
  '0',
  'length',
  'VEC3',
  true,
  [],
  [[]],
  [0],
  {},
  5120,
  5125,
]
const ODD_URIS = [
  'data:',
  'data:,%',
  'data:,%zz',
  'data:;base64,%',
  'data:;base64,====',
  'data:;base64,AAAA',
  'a.bin',
  'data:,\ud800',
]
const ODD_BYTES = [0, 1, 0x7f, 0x80, 0xff, ...Buffer.from('{}[]";:,*-9e\n')]

const { world } = setUp({ onWarning() {} })

/** Returns whether there was a result. */
async function attempt(read) {
  try {
    const numbers = (await read()).flatMap(({ tracks }) => tracks).reduce((sum, { values }) => sum + values.length, 0)
    expect(numbers).toBeLessThan(MAX_NUMBERS)
    return true
  } catch (error) {
    if (error instanceof TransformError) return false
    throw error
  } finally {
    for (const eid of [...getAllEntities(world)]) removeEntity(world, eid)
  }
}

/** Some inputs must get through, and some must not, or the damage tests nothing. */
async function expectBothOutcomes(count, read) {
  const outcomes = new Set()
  await forSeeds(count, async (random) => outcomes.add(await attempt(() => read(random))))
  expect(outcomes.size).toBe(2)
}

async function openGltf(bytes) {
  const { json, buffers } = await readGltf(bytes, { meshoptDecoder: MeshoptDecoder })
  const entities = convertGltf(world, json, { buffers })
  addGltfSkins(world, json, entities, buffers)
  const clips = readGltfClips(json, buffers)
  const [root] = entities.values()
  if (root) addAnimator(world, root, entities)
  if (root) for (const clip of clips) playClip(animationSystem(world, 0.5), root, clip)
  return clips
}

function createDocument() {
  const json = createAnimatedGltf()
  const extensions = { KHR_animation_pointer: { pointer: '/nodes/0/weights/1' } }
  json.animations[0].samplers.push({ input: 0, output: 0 })
  json.animations[0].channels.push(
    { sampler: 2, target: { path: 'pointer', extensions } },
    { sampler: 0, target: { path: 'other' } },
  )
  json.nodes = [
    { mesh: 0, skin: 0, children: [1] },
    { extensions: { EXT_mesh_gpu_instancing: { attributes: { TRANSLATION: 2 } } } },
  ]
  return {
    ...json,
    scene: 0,
    scenes: [{ nodes: [0] }],
    skins: [{ joints: [1] }],
    meshes: [{ primitives: [{ targets: [{}, {}] }] }],
  }
}

function toGlb(json) {
  const binary = Buffer.from(json.buffers[0].uri.split(',')[1], 'base64')
  delete json.buffers[0].uri
  const words = (...numbers) => Buffer.from(Uint32Array.from(numbers).buffer)
  const text = Buffer.from(JSON.stringify(json))
  const chunks = Buffer.concat([words(text.length, 0x4e4f534a), text, words(binary.length, 0x4e4942), binary])
  return Buffer.concat([Buffer.from('glTF'), words(2, 12 + chunks.length), chunks])
}

function damageBytes(random, whole) {
  const bytes = Buffer.from(whole)
  // Headers are short, so they get a share of their own.
  const anywhere = () => Math.floor(random.between(0, random.chance(0.3) ? 32 : bytes.length))
  for (let count = random.pick([1, 1, 3]); count > 0; count--) bytes[anywhere()] = random.pick(ODD_BYTES)
  return random.chance(0.1) ? bytes.subarray(0, anywhere()) : bytes
}

test('glTF with odd values anywhere', () =>
  expectBothOutcomes(1500, (random) => {
    const json = createDocument()
    if (random.chance(0.1)) json.buffers[0].uri = random.pick(ODD_URIS)
    if (random.chance(0.15))
      json.bufferViews[0].extensions = {
        EXT_meshopt_compression: { buffer: 0, byteLength: 8, byteStride: 4, count: 2, mode: 'ATTRIBUTES' },
      }
    const places = Object.keys(json).map((key) => [json, key])
    for (const [owner, key] of places)
      if (typeof owner[key] === 'object') for (const inner of Object.keys(owner[key])) places.push([owner[key], inner])
    for (let count = random.pick([1, 1, 2, 4]); count > 0; count--) {
      const [owner, key] = random.pick(places)
      owner[key] = random.chance(0.15) ? undefined : random.pick(ODD_VALUES)
    }
    return openGltf(Buffer.from(JSON.stringify(json)))
  }))

test.each([
  ['a .gltf', Buffer.from(JSON.stringify(createDocument()))],
  ['a .glb', toGlb(createDocument())],
])('%s with odd bytes', (_, bytes) => expectBothOutcomes(400, (random) => openGltf(damageBytes(random, bytes))))

test.each([toAscii, toBinary])('an FBX file from %p with odd bytes', (write) => {
  const bytes = write(
    describeChain(
      [
        {
          preRotation: [1, 2, 3],
          keys: {
            rotation: [
              [0, 0, 0],
              [9, 8, 7],
            ],
          },
        },
        {},
      ],
      { UpAxis: 1 },
    ),
  )
  return expectBothOutcomes(400, async (random) => (await readFbx(damageBytes(random, bytes))).clips)
})

const clipWithTrack = (name) => readThreeClips([{ name: '', duration: 1, tracks: [{ name, times: [0], values: [1] }] }])

test('track names of any pieces', () => {
  const pieces = [
    ...'..[]/:x0\n',
    'bones',
    'position',
    '.scale',
    '.rotation',
    '.morphTargetInfluences',
    '99999',
    'material',
  ]
  return expectBothOutcomes(1500, (random) =>
    clipWithTrack(Array.from({ length: random.pick([1, 3, 8]) }, () => random.pick(pieces)).join('')),
  )
})

// Work that grew with the square of these inputs' length would not end.
describe.each([
  '; note \n',
  ' ',
  '"',
  '.',
  '[',
  '].',
  '.bones[',
  'a:',
  '%41',
  '{',
  'Connections: ',
  '; FBX 1',
  'FBXVersion: ',
])('%j, a great many times', (piece) => {
  const text = piece.repeat(300_000)
  test('is read or refused as FBX, as a data URI and as a track name', async () => {
    const json = createAnimatedGltf()
    json.buffers[0].uri = `data:${text},${text}`
    await attempt(() => openGltf(Buffer.from(JSON.stringify(json))))
    await attempt(() => clipWithTrack(`${text}.position[x]`))
    for (const start of ['', '; FBX 7.4.0\n'])
      expect(await attempt(async () => (await readFbx(Buffer.from(`${start}${text}x`))).clips)).toBe(false)
  })
})

test.each([
  ['accessors with no data', { type: 'SCALAR', componentType: 5126, count: 2 ** 22 }, /too large/],
  ['one long accessor', { type: 'SCALAR', componentType: 5120, count: 2 ** 16, bufferView: 0 }, /too often/],
])('many channels on %s are refused before they fill the memory', (_, accessor, message) => {
  const channels = Array(10_000).fill({ sampler: 0, target: { node: 0, path: 'weights' } })
  const json = { nodes: [{}], buffers: [{}], bufferViews: [{ buffer: 0, byteLength: 2 ** 16 }], accessors: [accessor] }
  const animations = [{ channels, samplers: [{ input: 0, output: 0 }] }]
  expect(() => readGltfClips({ ...json, animations }, [new Uint8Array(2 ** 16)])).toThrow(message)
})

test('a version that is nested without end is refused', () =>
  expect(readGltf(Buffer.from(`{"asset":{"version":${'['.repeat(1e5)}${']'.repeat(1e5)}}}`))).rejects.toThrow(
    /not glTF 2.0/,
  ))
