// three.js objects for an FBX file's nodes. They come from the parser behind readFbx, which opens more than FBXLoader.

import {
  interpretFBX,
  type FBXModelData,
  type FBXSceneData,
} from '@babylonjs/loaders/FBX/interpreter/fbxInterpreter.js'
import { parseAsciiFBX } from '@babylonjs/loaders/FBX/parsers/fbxAsciiParser.js'
import { parseBinaryFBX } from '@babylonjs/loaders/FBX/parsers/fbxBinaryParser.js'
import type { FbxFile } from 'bitecs-transforms/fbx'
import {
  Bone,
  BufferGeometry,
  DoubleSide,
  Float32BufferAttribute,
  MathUtils,
  Matrix4,
  Mesh,
  MeshStandardMaterial,
  Skeleton,
  SkinnedMesh,
  Uint16BufferAttribute,
  type Object3D,
} from 'three'

const MATERIAL = new MeshStandardMaterial({ color: '#9aa7c7', roughness: 0.6, side: DoubleSide })

function createMesh(model: FBXModelData, { skins }: FBXSceneData, bonesById: Map<number, Bone>): Mesh {
  const { id, positions, indices, normals, controlPointIndices } = model.geometry!
  const geometry = new BufferGeometry()
    .setIndex([...indices])
    .setAttribute('position', new Float32BufferAttribute([...positions], 3))
  if (normals) geometry.setAttribute('normal', new Float32BufferAttribute([...normals], 3))
  else geometry.computeVertexNormals()
  const [x, y, z] = model.geometricRotation.map(MathUtils.degToRad)
  geometry
    .scale(...model.geometricScaling)
    .rotateX(x)
    .rotateY(y)
    .rotateZ(z)
    .translate(...model.geometricTranslation)

  const skin = skins.find(({ geometryId }) => geometryId === id)
  if (!skin || !controlPointIndices) return new Mesh(geometry, MATERIAL)
  const fourEach = (lists: number[][]): number[] =>
    [...controlPointIndices].flatMap((point) => [0, 1, 2, 3].map((at) => lists[point]?.[at] ?? 0))
  geometry.setAttribute('skinIndex', new Uint16BufferAttribute(fourEach(skin.boneIndices), 4))
  geometry.setAttribute('skinWeight', new Float32BufferAttribute(fourEach(skin.boneWeights), 4))
  const mesh = new SkinnedMesh(geometry, MATERIAL)
  // A cluster's matrix takes the mesh to its bone's space.
  const inverses = skin.bones.map(({ bindPoseMatrix }) =>
    bindPoseMatrix ? new Matrix4().fromArray(bindPoseMatrix) : new Matrix4(),
  )
  mesh.bind(
    new Skeleton(
      skin.bones.map(({ modelId }) => bonesById.get(modelId) ?? new Bone()),
      inverses,
    ),
    new Matrix4(),
  )
  mesh.normalizeSkinWeights()
  return mesh
}

export function createFbxObjects(bytes: ArrayBuffer, { roots }: FbxFile): Map<object, Object3D> {
  const isBinary = new TextDecoder().decode(bytes.slice(0, 7)) === 'Kaydara'
  const scene = interpretFBX(isBinary ? parseBinaryFBX(bytes) : parseAsciiFBX(new TextDecoder().decode(bytes)))
  // Both trees list their nodes in the same order.
  const pairs = roots.map((node, index) => ({ node, model: scene.rootModels[index], bone: new Bone() }))
  for (const { node, model } of pairs)
    node.children.forEach((child, index) => pairs.push({ node: child, model: model.children[index], bone: new Bone() }))
  const bonesById = new Map(pairs.map(({ model, bone }) => [model.id, bone]))
  for (const { model, bone } of pairs) if (model.geometry) bone.add(createMesh(model, scene, bonesById))
  return new Map(pairs.map(({ node, bone }) => [node, bone]))
}
