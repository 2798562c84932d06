import { Bone } from '@babylonjs/core/Bones/bone.js'
import { Skeleton } from '@babylonjs/core/Bones/skeleton.js'
import { FreeCamera } from '@babylonjs/core/Cameras/freeCamera.js'
import { Engine } from '@babylonjs/core/Engines/engine.js'
import { PointLight } from '@babylonjs/core/Lights/pointLight.js'
import '@babylonjs/core/Materials/standardMaterial.js'
import { Color4 } from '@babylonjs/core/Maths/math.color.js'
import { Matrix, Quaternion, Vector3 } from '@babylonjs/core/Maths/math.vector.js'
import { CreateCylinder } from '@babylonjs/core/Meshes/Builders/cylinderBuilder.js'
import { CreateSphere } from '@babylonjs/core/Meshes/Builders/sphereBuilder.js'
import '@babylonjs/core/Meshes/instancedMesh.js'
import { TransformNode } from '@babylonjs/core/Meshes/transformNode.js'
import { Scene } from '@babylonjs/core/scene.js'
import { addTransform, transformSystem } from 'bitecs-transforms'
import { convertBabylon, linkBabylon, pushToBabylonSystem } from 'bitecs-transforms/babylon'
import { RZ45, RZ90, setUp } from '../../support/world.js'
import { comparePictures, flipRows, SIZE } from './pictures.js'

function createScene(engine) {
  const scene = Object.assign(new Scene(engine), { clearColor: new Color4(0, 0, 0, 1) })
  const [rig, lamp, head] = ['rig', 'lamp', 'head'].map((name) => new TransformNode(name, scene))
  new FreeCamera('', new Vector3(0, 0, -12), scene).parent = rig
  new PointLight('', Vector3.Zero(), scene).parent = lamp
  const character = CreateCylinder('', { height: 3, subdivisions: 6 }, scene)
  const heights = character.getVerticesData('position').filter((_, at) => at % 3 === 1)
  character.setVerticesData(
    'matricesIndices',
    [...heights].flatMap(() => [0, 1, 0, 0]),
  )
  character.setVerticesData(
    'matricesWeights',
    [...heights].flatMap((y) => [0.5 - y / 3, 0.5 + y / 3, 0, 0]),
  )
  character.skeleton = new Skeleton('', '', scene)
  const hip = new Bone('', character.skeleton, null, Matrix.Identity())
  new Bone('', character.skeleton, hip, Matrix.Identity()).linkTransformNode(head)
  head.parent = character
  const ball = CreateSphere('', {}, scene)
  const copy = CreateSphere('', {}, scene).createInstance('')
  return { scene, rig, lamp, head, character, ball, copy }
}

export async function compareLinked() {
  const engine = new Engine(Object.assign(globalThis.document.createElement('canvas'), { width: SIZE, height: SIZE }))
  const paint = async ({ scene }) => {
    scene.render()
    await scene.whenReadyAsync()
    scene.render()
    return flipRows(await engine.readPixels(0, 0, SIZE, SIZE))
  }
  const [twin, linked] = [createScene(engine), createScene(engine)]
  const { world } = setUp()
  const entities = convertBabylon(world, linked.scene.rootNodes)
  for (const [node, eid] of entities) if (node instanceof TransformNode) linkBabylon(world, eid, node)

  const comparisons = []
  for (const x of [0, 50]) {
    const poses = {
      rig: { position: [x, 0, 0] },
      lamp: { position: [x + 4, 6, -6] },
      character: { position: [x - 2, 0, 0] },
      head: { position: [0, 2, 0], rotation: x ? RZ45 : RZ90 },
      ball: { position: [x + 2, 1, 0], scale: [1, 4, 1] },
      copy: { position: [x, -3, 0], scale: [-2, 2, 2] },
    }
    for (const [name, { position, rotation = [0, 0, 0, 1], scale = [1, 1, 1] }] of Object.entries(poses)) {
      addTransform(world, entities.get(linked[name]), { position, rotation, scale })
      twin[name].position.set(...position)
      twin[name].scaling.set(...scale)
      twin[name].rotationQuaternion = new Quaternion(...rotation)
    }
    pushToBabylonSystem(transformSystem(world))
    comparisons.push(comparePictures(await paint(twin), await paint(linked)))
  }
  return comparisons
}
