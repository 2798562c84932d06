// Seeded random scenes in the three real engines, behind one interface.
import { FreeCamera } from '@babylonjs/core/Cameras/freeCamera.js'
import { NullEngine } from '@babylonjs/core/Engines/nullEngine.js'
import { PointLight } from '@babylonjs/core/Lights/pointLight.js'
import { Matrix, Quaternion, Vector3 } from '@babylonjs/core/Maths/math.vector.js'
import { TransformNode } from '@babylonjs/core/Meshes/transformNode.js'
import { Logger } from '@babylonjs/core/Misc/logger.js'
import { Scene } from '@babylonjs/core/scene.js'
import * as ourBabylon from 'bitecs-transforms/babylon'
import * as ourPlayCanvas from 'bitecs-transforms/playcanvas'
import * as ourThree from 'bitecs-transforms/three'
import { GraphNode } from 'playcanvas'
import * as THREE from 'three'
import { product, rotation, scaling, translation } from '../../conformance/matrices.js'

Logger.LogLevels = Logger.NoneLogLevel
const stage = new Scene(new NullEngine())
stage.activeCamera = new FreeCamera('', new Vector3(3, 4, -9), stage)
stage.activeCamera.setTarget(Vector3.Zero())

const sheared = (random) =>
  product(translation(random.vector()), scaling(random.scale()), rotation(random.quaternion()))
const scaleOf = (random) =>
  random.chance(0.3) ? [1, 1, 1] : random.scale().map((value) => (random.chance(0.02) ? 0 : value))

export const three = {
  name: 'three.js',
  convert: ourThree.convertThree,
  link: ourThree.linkThree,
  entityOf: ourThree.getLinkedEntity,
  unlink: ourThree.unlinkThree,
  push: ourThree.pushToThreeSystem,
  pull: ourThree.pullFromThreeSystem,
  create(parent) {
    const object = new THREE.Object3D()
    parent?.add(object)
    return object
  },
  place: (object, position) => object.position.set(...position),
  createRandom(random, parent) {
    const object = three.create(parent)
    three.place(object, random.vector())
    object.scale.set(...scaleOf(random))
    object.rotation.set(...random.vector(), random.pick(['XYZ', 'YZX', 'ZYX']))
    if (random.chance(0.3)) object.pivot = new THREE.Vector3(...random.vector())
    if (random.chance(0.15))
      Object.assign(object, { matrixAutoUpdate: false, matrixWorldNeedsUpdate: true }).matrix.fromArray(sheared(random))
    if (random.chance(0.1))
      Object.assign(object, { matrixWorldAutoUpdate: false }).matrixWorld.fromArray(sheared(random))
    return object
  },
  frame: ([root]) => root.updateMatrixWorld(),
  worldMatrix: (object) => [...object.matrixWorld.elements],
}

export const babylon = {
  name: 'Babylon',
  convert: ourBabylon.convertBabylon,
  link: ourBabylon.linkBabylon,
  entityOf: ourBabylon.getLinkedEntity,
  unlink: ourBabylon.unlinkBabylon,
  push: ourBabylon.pushToBabylonSystem,
  pull: ourBabylon.pullFromBabylonSystem,
  stage,
  create: (parent) => Object.assign(new TransformNode('', stage), { parent: parent ?? null }),
  place: (node, position) => (node.position = new Vector3(...position)),
  createRandom(random, parent, onlyTransformNodes) {
    const vector = () => new Vector3(...random.vector())
    if (!onlyTransformNodes && random.chance(0.1)) {
      return Object.assign(new (random.pick([FreeCamera, PointLight]))('', vector(), stage), { parent: parent ?? null })
    }
    const node = Object.assign(babylon.create(parent), {
      position: vector(),
      rotation: vector(),
      scaling: new Vector3(...(onlyTransformNodes ? scaleOf(random) : random.scale())),
    })
    if (random.chance(0.5)) node.rotationQuaternion = new Quaternion(...random.quaternion())
    if (random.chance(0.2)) node.scalingDeterminant = -1.25
    if (random.chance(0.2)) node.setPivotPoint(vector())
    else if (random.chance(0.3))
      node.setPivotMatrix(
        Matrix.FromArray(random.chance(0.5) ? sheared(random) : translation(random.vector())),
        random.chance(0.5),
      )
    if (random.chance(0.05)) node.billboardMode = TransformNode.BILLBOARDMODE_ALL
    if (random.chance(0.1)) node.freezeWorldMatrix(Matrix.FromArray(sheared(random)))
    return node
  },
  frame(nodes) {
    stage.incrementRenderId()
    for (const node of nodes) node.computeWorldMatrix()
  },
  worldMatrix: (node) => [...node.getWorldMatrix().m],
}

export const playCanvas = {
  name: 'PlayCanvas',
  convert: ourPlayCanvas.convertPlayCanvas,
  link: ourPlayCanvas.linkPlayCanvas,
  entityOf: ourPlayCanvas.getLinkedEntity,
  unlink: ourPlayCanvas.unlinkPlayCanvas,
  push: ourPlayCanvas.pushToPlayCanvasSystem,
  pull: ourPlayCanvas.pullFromPlayCanvasSystem,
  create(parent) {
    const node = new GraphNode()
    parent?.addChild(node)
    return node
  },
  place: (node, position) => node.setLocalPosition(...position),
  createRandom(random, parent) {
    const node = playCanvas.create(parent)
    playCanvas.place(node, random.vector())
    node.setLocalEulerAngles(...random.vector(-180, 180))
    node.setLocalScale(...scaleOf(random))
    // The engine itself throws on a compensated child of a compensated child of the root.
    node.scaleCompensation = Boolean(parent?.parent) && random.chance(0.4)
    return node
  },
  frame: ([root]) => root.syncHierarchy(),
  worldMatrix: (node) => [...node.getWorldTransform().data],
}

export const ENGINES = [three, babylon, playCanvas]

/** The root comes first, and every parent before its children. */
export function createRandomScene(engine, random, onlyTransformNodes = false) {
  const nodes = [engine.createRandom(random, undefined, onlyTransformNodes)]
  while (nodes.length < 25) nodes.push(engine.createRandom(random, random.pick(nodes), onlyTransformNodes))
  return nodes
}
