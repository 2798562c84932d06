// The manual's recipe: a character from one file, and clips from others.
import { getWorldRotation, getWorldScale, transformSystem } from 'bitecs-transforms'
import { addAnimator, animationSystem, createClip, editClip, playClip } from 'bitecs-transforms/animation'
import { readFbx } from 'bitecs-transforms/fbx'
import { convertGltf, readGltf } from 'bitecs-transforms/gltf'
import { quat } from 'gl-matrix'
import { describeChain, toBinary } from '../support/fbx-file.js'
import { fbxWorlds } from '../support/fbx-reference.js'
import { expectClose, RZ90, setUp } from '../support/world.js'

const HALF = Math.SQRT1_2
/** In centimetres with Z up, under an armature that makes it metres with Y up. */
const CHARACTER = {
  asset: { version: '2.0' },
  nodes: [
    { name: 'Armature', scale: [0.01, 0.01, 0.01], rotation: [-HALF, 0, 0, HALF], children: [1] },
    { name: 'mixamorig:Hips', translation: [0, 0, 100], rotation: [HALF, 0, 0, HALF], children: [2] },
    { name: 'mixamorig:Spine', translation: [0, 20, 0], children: [3] },
    { name: 'mixamorig:Head', translation: [0, 50, 0] },
  ],
}

async function playOnCharacter(clip, clipMetres) {
  const { world, spawn, position } = setUp()
  const player = spawn()
  const { json } = await readGltf(Buffer.from(JSON.stringify(CHARACTER)))
  const entities = convertGltf(world, json, { parent: player })
  addAnimator(world, player, entities)
  const armature = entities.get(json.nodes[0])
  const [metresPerUnit] = getWorldScale(world, armature)
  const rotate = { Hips: quat.invert([], getWorldRotation(world, armature)) }
  playClip(world, player, editClip(clip, { scale: clipMetres / metresPerUnit, rotate }))
  transformSystem(animationSystem(world, 1))
  return position(entities.get(json.nodes[3]))
}

test.each([
  ['centimetres', 1, 'mixamorig:', {}],
  ['inches, with a pre-rotation', 2.54, 'mixamorig1:', { preRotation: [10, 20, 30] }],
  ['metres, with both fixed rotations', 100, '', { preRotation: [10, 20, 30], postRotation: [5, 0, 0] }],
])(
  'an FBX file with no mesh, in %s, moves a glTF character as it does its own bones',
  async (_, unit, namespace, fixed) => {
    const inUnits = (centimetres) => centimetres.map((value) => value / unit)
    const posed = [
      { name: `${namespace}Hips`, ...fixed, translation: inUnits([10, 90, 40]), rotation: [0, 30, 10] },
      { name: `${namespace}Spine`, translation: inUnits([0, 20, 0]), preRotation: [15, 0, 0], rotation: [20, 0, 5] },
      { name: `${namespace}Head`, translation: inUnits([0, 50, 0]), rotation: [0, 0, 0] },
    ]
    // Half-way through, the take is in that pose.
    const chain = posed.map(({ translation, rotation, ...rest }) => {
      return {
        ...rest,
        keys: { translation: [translation, translation], rotation: [[0, 0, 0], rotation.map((angle) => 2 * angle)] },
      }
    })
    const file = await readFbx(toBinary(describeChain(chain, { UnitScaleFactor: unit })))
    const wanted = fbxWorlds(posed)[2]
      .slice(12, 15)
      .map((value) => (value * unit) / 100)
    expectClose(await playOnCharacter(file.clips[0], file.metresPerUnit), wanted, 1e-3)
  },
)

test('a quaternion clip in metres does too', async () => {
  const tracks = Object.entries({ Translation: [0, 1, 2], Rotation: RZ90 }).map(([component, values]) => ({
    target: 'mixamorigHips',
    component,
    times: [0],
    values,
  }))
  expectClose(await playOnCharacter(createClip({ tracks }), 1), [-0.7, 1, 2])
})

test.each([
  [{ target: 'Pelvis', component: 'Translation', values: [0, 0, 0] }, /"Hips" names none of its targets/],
  [{ target: 'Hips', component: 'Translation', field: 1, values: [0] }, /cannot turn its Translation track/],
])('a clip that cannot be turned is refused', (track, message) =>
  expect(playOnCharacter(createClip({ tracks: [{ ...track, times: [0] }] }), 1)).rejects.toThrow(message),
)

test.each([
  [[0, 3, 1], []],
  [[3, 0, 0], ['other-axes']],
])('a clip for bones along %j on bones along Y gives the warnings %j', (along, codes) => {
  const nodesAlong = (translation) => [...'abcd'].map((name) => ({ name, translation }))
  const { world, warnings } = setUp()
  addAnimator(world, 1, convertGltf(world, { nodes: nodesAlong([0, 1, 0]) }))
  const tracks = nodesAlong(along).map((target) => ({ target, component: 'Rotation', times: [0], values: RZ90 }))
  playClip(world, 1, editClip(createClip({ tracks }), { rename: (name) => `rig:${name}` }))
  expect(warnings.map(({ code }) => code)).toEqual(codes)
})
