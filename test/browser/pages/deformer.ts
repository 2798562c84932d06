import { addAnimator, animationSystem, playClip, readThreeClips } from 'bitecs-transforms/animation'
import { addSkin, addThreeSkins } from 'bitecs-transforms/skinning'
import { convertThree } from 'bitecs-transforms/three'
import { createDeformer } from 'bitecs-transforms/webgpu'
import { AnimationMixer, DataUtils, Float32BufferAttribute, Matrix3, Matrix4, Vector3 } from 'three'
import { clone } from 'three/addons/utils/SkeletonUtils.js'
import { createCharacter } from '../../../examples/models/character.js'
import { createRandom, setUp } from '../../support/world.js'

async function openDevice() {
  const device = await (await navigator.gpu.requestAdapter()).requestDevice()
  device.onuncapturederror = ({ error }) => console.error(error.message)
  return device
}

/** Records a copy of the deltas as they are at this point, and gives a function that reads them once submitted. */
function copyDeltas(device, encoder, { deltas }) {
  const copy = device.createBuffer({ size: deltas.size, usage: 1 | 8 })
  encoder.copyBufferToBuffer(deltas, 0, copy, 0, deltas.size)
  return async () => (
    await copy.mapAsync(1),
    Array.from(new Uint16Array(copy.getMappedRange()), DataUtils.fromHalfFloat)
  )
}

/** Our character with tangents and five morph targets, which cross a four-weight boundary. */
function createModel() {
  const model = createCharacter()
  const body = model.scene.getObjectByName('Body')
  const { geometry } = body
  const random = createRandom(1)
  geometry.computeTangents()
  const noise = () =>
    new Float32BufferAttribute(
      geometry.attributes.position.array.map(() => random.between(-0.05, 0.05)),
      3,
    )
  geometry.morphAttributes = { position: Array.from({ length: 5 }, noise), normal: Array.from({ length: 5 }, noise) }
  geometry.morphTargetsRelative = true
  body.morphTargetInfluences = [0.5, 0, -1, 0.2, 1]
  const { position, normal, tangent, skinIndex, skinWeight } = geometry.attributes
  const morphTargets = geometry.morphAttributes.position.map(({ array }, index) => ({
    positions: array,
    normals: geometry.morphAttributes.normal[index].array,
  }))
  const mesh = {
    positions: position.array,
    normals: normal.array,
    tangents: tangent.array,
    joints: skinIndex.array,
    weights: skinWeight.array,
    morphTargets,
  }
  return { model, mesh }
}

/** The position is three.js's own. The directions follow from the blended matrix, in float64. */
function wantedVertex(body, vertex) {
  const { attributes, morphAttributes } = body.geometry
  const blend = new Matrix4().multiplyScalar(0)
  for (let at = 0; at < 4; at++) {
    const joint = attributes.skinIndex.getComponent(vertex, at)
    const { elements } = body.skeleton.bones[joint].matrixWorld.clone().multiply(body.skeleton.boneInverses[joint])
    elements.forEach(
      (value, index) => (blend.elements[index] += value * attributes.skinWeight.getComponent(vertex, at)),
    )
  }
  const read = (attribute) => new Vector3().fromBufferAttribute(attribute, vertex)
  const normal = morphAttributes.normal.reduce(
    (sum, target, index) => sum.addScaledVector(read(target), body.morphTargetInfluences[index]),
    read(attributes.normal),
  )
  return [
    body.getVertexPosition(vertex, new Vector3()).applyMatrix4(body.matrixWorld),
    normal.applyNormalMatrix(new Matrix3().getNormalMatrix(blend)),
    read(attributes.tangent).transformDirection(blend),
  ]
}

/** The largest errors in position, normal and tangent, over two dispatches in one encoder, of which the second grows. */
export async function compareDeformed(backend) {
  const device = await openDevice()
  const { model, mesh } = createModel()
  const { world, update, matrix } = setUp({ backend })
  const clips = readThreeClips(model.animations)
  const instances = [
    [0, 1],
    [500, 1],
    [-500, -1],
    [3, 1.5],
  ].map(([x, stretch], index) => {
    const twin = clone(model.scene)
    twin.position.set(x, 0, x)
    twin.rotation.y = index
    twin.scale.x = stretch
    twin.getObjectByName('Chest').scale.z = 1 + index / 2
    const entities = convertThree(world, twin)
    addAnimator(world, entities.get(twin), entities)
    playClip(world, entities.get(twin), clips[index % 3], { time: 0.3 })
    new AnimationMixer(twin)
      .clipAction(model.animations[index % 3])
      .play()
      .getMixer()
      .update(0.3)
    twin.updateMatrixWorld()
    return { body: twin.getObjectByName('Body'), eid: addThreeSkins(world, entities)[0] }
  })
  animationSystem(world, 0)
  update()

  const deformer = createDeformer(world, device, mesh)
  const encoder = device.createCommandEncoder()
  const lists = [[instances[3]], instances]
  const readers = lists.map(
    (list) => (
      deformer.encode(
        encoder,
        list.map(({ eid }) => eid),
      ),
      copyDeltas(device, encoder, deformer)
    ),
  )
  device.queue.submit([encoder.finish()])
  const errors = [0, 0, 0]
  const vertices = mesh.positions.length / 3
  for (const [index, list] of lists.entries()) {
    const halves = await readers[index]()
    list.forEach(({ body, eid }, instance) => {
      const toWorld = new Matrix4().fromArray(matrix(eid))
      for (let vertex = 0; vertex < vertices; vertex++) {
        const [position, normal, tangent] = ['position', 'normal', 'tangent'].map((name, field) =>
          new Vector3()
            .fromArray(halves, 10 * (instance * vertices + vertex) + 3 * field)
            .add(new Vector3().fromBufferAttribute(body.geometry.attributes[name], vertex)),
        )
        const actual = [
          position.applyMatrix4(toWorld),
          normal.applyNormalMatrix(new Matrix3().getNormalMatrix(toWorld)),
          tangent.transformDirection(toWorld),
        ]
        wantedVertex(body, vertex).forEach(
          (wanted, field) => (errors[field] = Math.max(errors[field], wanted.distanceTo(actual[field]))),
        )
      }
    })
  }
  return errors
}

/** What happens at the edges, by name. */
export async function probeEdges() {
  const device = await openDevice()
  const { world, spawn, update } = setUp()
  const [eid, flat, bare] = [spawn(), spawn({ scale: 0 }), spawn()]
  for (const skinned of [eid, flat]) addSkin(world, skinned, { joints: [spawn({ position: [1e6, -1e6, 2] })] })
  addAnimator(world, bare, new Map([[{ weights: [0.5] }, bare]]))
  update()
  const point = { positions: [0, 0, 0], joints: [0, 0, 0, 0], weights: [255, 0, 0, 0] }
  async function run(mesh, eids) {
    try {
      const [deformer, encoder] = [createDeformer(world, device, mesh), device.createCommandEncoder()]
      deformer.encode(encoder, eids)
      const read = copyDeltas(device, encoder, deformer)
      device.queue.submit([encoder.finish()])
      return (await read()).slice(0, 3).join()
    } catch (error) {
      return error.message
    }
  }
  const results = {
    far: await run(point, [eid]),
    flat: await run(point, [flat]),
    morphed: await run({ positions: [0, 0, 0], morphTargets: [[2, 4, 6]] }, [bare]),
    plain: await run({ positions: [1, 2, 3] }, [bare]),
    short: await run({ ...point, normals: [0, 1] }, [eid]),
    joint: await run({ ...point, joints: [7, 0, 0, 0] }, [eid]),
    skinless: await run(point, [bare]),
    workgroups: await run(point, Array(70_000).fill(eid)),
    bytes: await run({ positions: new Float32Array(300_000) }, Array(68).fill(eid)),
  }
  const deformer = createDeformer(world, device, point)
  const untouchable = { beginComputePass: () => (results.empty = 'dispatched') }
  deformer.encode(untouchable, [])
  device.destroy()
  await device.lost
  try {
    deformer.encode(untouchable, [eid])
  } catch (error) {
    results.lost = error.message
  }
  return results
}
