import { addComponent, removeEntity } from 'bitecs'
import { addTransform, transformSystem } from 'bitecs-transforms'
import {
  convertThree,
  linkInstancedMesh,
  linkThree,
  pushToThreeSystem,
  unlinkInstancedMesh,
} from 'bitecs-transforms/three'
import {
  Bone,
  BoxGeometry,
  CylinderGeometry,
  DirectionalLight,
  Float32BufferAttribute,
  InstancedMesh,
  Matrix4,
  Mesh,
  MeshStandardMaterial,
  PerspectiveCamera,
  Scene,
  Skeleton,
  SkinnedMesh,
  SphereGeometry,
  Uint16BufferAttribute,
} from 'three'
import { RZ45, RZ90, setUp } from '../../support/world.js'
import { comparePictures, createPainter } from './pictures.js'

function createScene(instances) {
  const material = new MeshStandardMaterial({ color: 0xffaa66 })
  const geometry = new CylinderGeometry(0.4, 0.4, 3, 12, 6)
  const heights = [...geometry.attributes.position.array].filter((_, at) => at % 3 === 1)
  geometry.setAttribute(
    'skinIndex',
    new Uint16BufferAttribute(
      heights.flatMap(() => [0, 1, 0, 0]),
      4,
    ),
  )
  geometry.setAttribute(
    'skinWeight',
    new Float32BufferAttribute(
      heights.flatMap((y) => [0.5 - y / 3, 0.5 + y / 3, 0, 0]),
      4,
    ),
  )
  const [hip, head] = [new Bone(), new Bone()]
  const character = new SkinnedMesh(geometry, material).add(hip.add(head))
  character.bind(new Skeleton([hip, head]))

  // With the four of the matrix, this makes eight vertex attributes.
  const crate = new BoxGeometry(0.7, 0.7, 0.7)
  crate.setAttribute('color', new Float32BufferAttribute(Array(72).fill(0.8), 3))
  const crates = new InstancedMesh(crate, new MeshStandardMaterial({ vertexColors: true }), instances)
  crates.count = 3
  const ball = new Mesh(new SphereGeometry(0.6), material)
  const sun = new DirectionalLight(0xffffff, 3)
  const camera = new PerspectiveCamera()
  const scene = new Scene().add(character, ball, sun, camera, crates)
  sun.position.z = camera.position.z = 12
  return { scene, character, head, ball, sun, camera, crates }
}

/** The engine moves one scene, and entities move its twin, in which every object is linked, the scene included. */
export async function compareLinked(kind, instances) {
  const { paint } = await createPainter(kind)
  const [twin, linked] = [createScene(instances), createScene(instances)]
  await paint(linked.scene, linked.camera)
  const { world, spawn } = setUp()
  const entities = convertThree(world, linked.scene)
  for (const [object, eid] of entities) linkThree(world, eid, object)
  const Crate = {}
  const crates = [0, 1, 2].map(() => spawn())
  for (const eid of crates) addComponent(world, eid, Crate)
  linkInstancedMesh(world, linked.crates, { query: [Crate] })

  const comparisons = []
  // The second frame is far outside the bounds that the first one had.
  for (const x of [0, 50, 51]) {
    const poses = {
      character: { position: [x - 2, 0, 0] },
      head: { rotation: x ? RZ45 : RZ90 },
      ball: { position: [x + 2, 1, 0], scale: [1, 3, 1] },
      sun: { position: [x / 5 - 4, 5, 8] },
      camera: { position: [x && 50, 0, 12] },
    }
    for (const [name, pose] of Object.entries(poses)) {
      addTransform(world, entities.get(linked[name]), pose)
      for (const [field, value] of Object.entries(pose))
        twin[name][field === 'rotation' ? 'quaternion' : field].fromArray(value)
    }
    if (x === 50) removeEntity(world, crates.shift())
    if (x === 51) unlinkInstancedMesh(world, linked.crates)
    crates.forEach((eid, index) => {
      addTransform(world, eid, { position: [(x && 50) + index, -3, 0] })
      twin.crates.setMatrixAt(index, new Matrix4().setPosition((x && 50) + index, -3, 0))
    })
    twin.crates.count = linked.crates.count = crates.length
    twin.crates.instanceMatrix.needsUpdate = true
    twin.crates.computeBoundingSphere()
    pushToThreeSystem(transformSystem(world))
    comparisons.push(comparePictures(await paint(twin.scene, twin.camera), await paint(linked.scene, linked.camera)))
  }
  return comparisons
}
