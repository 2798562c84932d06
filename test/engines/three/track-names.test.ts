import { transformSystem } from 'bitecs-transforms'
import {
  addAnimator,
  animationSystem,
  createClip,
  getMorphWeights,
  playClip,
  readThreeClips,
} from 'bitecs-transforms/animation'
import { convertThree } from 'bitecs-transforms/three'
import {
  AnimationClip,
  AnimationMixer,
  Bone,
  Group,
  Mesh,
  NumberKeyframeTrack,
  PropertyBinding,
  Skeleton,
  SkinnedMesh,
  VectorKeyframeTrack,
} from 'three'
import { parseTrackName } from '../../../src/engines/three/track-name.js'
import { forSeeds } from '../../support/seeds.js'
import { expectClose, setUp } from '../../support/world.js'

const named = (object, name) => Object.assign(object, { name })

function play(root, clip) {
  const scene = setUp()
  const entities = convertThree(scene.world, root)
  addAnimator(scene.world, entities.get(root), entities)
  playClip(scene.world, entities.get(root), clip)
  transformSystem(animationSystem(scene.world, 0.5))
  return { ...scene, entities }
}

test('names are split as PropertyBinding splits them', () => {
  forSeeds(300, (random) => {
    const word = () => random.pick(['Arm', 'Arm.001', 'Left Arm', 'é-1', 'material', 'map', 'bones'])
    const maybe = (text) => (random.chance(0.4) ? text : '')
    const index = () => `[${random.pick(['0', 'x', 'mixamorig:Hips', 'Bone.001', 'a/b'])}]`
    const object = maybe(`.${random.pick(['material', 'bones', 'children'])}${maybe(index())}`)
    const name = `${maybe('rig:')}${maybe('a/')}${random.chance(0.8) ? word() : ''}${object}.${random.pick(['position', 'opacity'])}${maybe(index())}`
    const { nodeName = '', objectName, objectIndex, propertyName, propertyIndex } = PropertyBinding.parseTrackName(name)
    expect({ name, ...parseTrackName(name) }).toEqual({
      name,
      node: nodeName,
      object: objectName,
      objectIndex,
      property: propertyName,
      propertyIndex,
    })
  })
})

test.each(['B.bones[Hips].position', 'B.bones[0].position', 'Hips.position'])(
  '%s moves the bone that the mixer moves',
  (name) => {
    const root = new Group()
    for (const mesh of ['A', 'B'].map((each) => named(new SkinnedMesh(), each))) {
      root.add(mesh.add(named(new Bone(), 'Hips')))
      mesh.bind(new Skeleton(mesh.children))
    }
    const clip = new AnimationClip('', 1, [new VectorKeyframeTrack(name, [0], [1, 2, 3])])
    const { entities, position } = play(root, readThreeClips([clip])[0])
    const mixer = new AnimationMixer(root)
    mixer.clipAction(clip).play()
    mixer.update(0.5)
    for (const [node, eid] of entities) expectClose(position(eid), node.position.toArray())
  },
)

test.each([
  'Box.material.rotation',
  'Box.map.rotation',
  'Box.material[1].scale',
  'Box.quaternion[w]',
  'Box.position[length]',
  'Box',
])('%s is skipped and told, and the rest plays', (name) => {
  const root = named(new Mesh(), 'Box')
  const tracks = [name, 'Box.position[y]'].map((each) => new NumberKeyframeTrack(each, [0], [2]))
  const { position, warnings } = play(root, readThreeClips([new AnimationClip('', 1, tracks)])[0])
  expect([...position(1), ...warnings.map(({ message }) => message)]).toEqual([0, 2, 0, expect.stringContaining(name)])
})

test("a morph track on a group drives its primitives, and no other node's mesh", () => {
  const meshes = [0, 1, 2].map(() => Object.assign(new Mesh(), { morphTargetInfluences: [0] }))
  meshes[2].userData.name = 'Hat'
  const clip = createClip({
    tracks: [{ target: { name: 'Face' }, component: 'MorphWeights', times: [0, 1], values: [0, 1] }],
  })
  const { world, entities } = play(named(new Group(), 'Face').add(...meshes), clip)
  expect(meshes.map((mesh) => getMorphWeights(world, entities.get(mesh))[0])).toEqual([0.5, 0.5, 0])
})

test('a morph track finds its mesh where the loader has numbered a shared name', () => {
  const mesh = Object.assign(named(new Mesh(), 'Face_1'), { morphTargetInfluences: [0], userData: { name: 'Face' } })
  const clip = createClip({ tracks: [{ target: 'Face', component: 'MorphWeights', times: [0, 1], values: [0, 1] }] })
  const { world, entities } = play(named(new Group(), 'Face').add(mesh), clip)
  expect([...getMorphWeights(world, entities.get(mesh))]).toEqual([0.5])
})

test.each(['Arm[L]', 'Bip01.L:Hand'])('%s, which three.js cannot parse, is the name of a node', (name) =>
  expect(parseTrackName(`${name}.position`)).toMatchObject({ node: name, property: 'position' }),
)

test("a bone that its mesh's skeleton lacks is told, and no namesake moves", () => {
  const mesh = named(new SkinnedMesh(), 'B')
  mesh.bind(new Skeleton([]))
  const clip = new AnimationClip('', 1, [new VectorKeyframeTrack('B.bones[Tail].position', [0], [1, 2, 3])])
  const { position, warnings } = play(named(new Bone(), 'Tail').add(mesh), readThreeClips([clip])[0])
  expect([...position(1), warnings[0].code]).toEqual([0, 0, 0, 'no-target'])
})
