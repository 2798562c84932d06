// A skinned character with three clips, made in code: the game, the benchmark and the tests all use it.

import {
  AnimationClip,
  Bone,
  BoxGeometry,
  Float32BufferAttribute,
  Group,
  MeshStandardMaterial,
  QuaternionKeyframeTrack,
  Skeleton,
  SkinnedMesh,
  Uint16BufferAttribute,
  VectorKeyframeTrack,
  type BufferGeometry,
  type Vector3Tuple,
} from 'three'
import { mergeGeometries } from 'three/addons/utils/BufferGeometryUtils.js'

/** A bone's name, its parent, its offset from that, and the size and centre of the box that it carries. */
type Limb = readonly [name: string, parent: string, offset: Vector3Tuple, size: Vector3Tuple, centre: Vector3Tuple]

const KEYS = 24
const FINGERS = [-2, -1, 0, 1, 2]

function limbsOfSide(side: string, sign: number): Limb[] {
  const fingers = FINGERS.flatMap((finger): Limb[] => [
    [`${side}Finger${finger + 3}`, `${side}Hand`, [0, -0.1, finger * 0.022], [0.03, 0.04, 0.02], [0, -0.02, 0]],
    [`${side}Tip${finger + 3}`, `${side}Finger${finger + 3}`, [0, -0.04, 0], [0.03, 0.04, 0.02], [0, -0.02, 0]],
  ])
  return [
    [`${side}Arm`, 'Chest', [sign * 0.31, 0.22, 0], [0.13, 0.3, 0.13], [0, -0.13, 0]],
    [`${side}Forearm`, `${side}Arm`, [0, -0.28, 0], [0.11, 0.26, 0.11], [0, -0.13, 0]],
    [`${side}Hand`, `${side}Forearm`, [0, -0.26, 0], [0.06, 0.1, 0.11], [0, -0.05, 0]],
    ...fingers,
    [`${side}Thigh`, 'Hips', [sign * 0.11, -0.05, 0], [0.17, 0.42, 0.18], [0, -0.21, 0]],
    [`${side}Shin`, `${side}Thigh`, [0, -0.42, 0], [0.14, 0.4, 0.15], [0, -0.2, 0]],
    [`${side}Foot`, `${side}Shin`, [0, -0.4, 0], [0.15, 0.08, 0.28], [0, -0.04, 0.06]],
  ]
}

const LIMBS: readonly Limb[] = [
  ['Hips', '', [0, 0.95, 0], [0.38, 0.18, 0.22], [0, 0, 0]],
  ['Spine', 'Hips', [0, 0.09, 0], [0.34, 0.16, 0.2], [0, 0.08, 0]],
  ['Chest', 'Spine', [0, 0.16, 0], [0.48, 0.28, 0.26], [0, 0.14, 0]],
  ['Head', 'Chest', [0, 0.3, 0], [0.26, 0.28, 0.27], [0, 0.15, 0.02]],
  ...limbsOfSide('Left', 1),
  ...limbsOfSide('Right', -1),
]

/** A bone's rotation about X, given the clip's phase in radians, and that of the bone's side of the body. */
type Swing = (bone: string, phase: number) => number | undefined

export const SWINGS: Record<string, Swing> = {
  Idle: (bone, phase) => ({ Arm: 0.06 * Math.sin(phase), Forearm: -0.25 })[bone],
  Walk: (bone, phase) =>
    ({
      Arm: 0.7 * Math.sin(phase),
      Forearm: -0.6,
      Thigh: -0.7 * Math.sin(phase),
      Shin: 0.5 + 0.5 * Math.cos(phase),
    })[bone],
  Cheer: (bone, phase) => ({ Arm: -2.6 + 0.4 * Math.sin(phase), Forearm: -0.4 })[bone],
}

/** Every bone has a track that moves, as in captured motion. The hips go `travel` metres forward. */
export function createSwingClip(name: string, swing: Swing, seconds = 1, travel = 0): AnimationClip {
  const shares = Array.from({ length: KEYS + 1 }, (_, key) => key / KEYS)
  const times = shares.map((share) => share * seconds)
  const tracks = LIMBS.map(([bone]) => {
    const values = shares.flatMap((share) => {
      const phase = 2 * Math.PI * share + (bone.startsWith('Left') ? Math.PI : 0)
      const angle = swing(bone.replace(/Left|Right/, ''), phase) ?? 0.04 * Math.sin(phase)
      return [Math.sin(angle / 2), 0, 0, Math.cos(angle / 2)]
    })
    return new QuaternionKeyframeTrack(`${bone}.quaternion`, times, values)
  })
  const bob = shares.flatMap((share) => [0, 0.94 + 0.015 * Math.cos(4 * Math.PI * share), travel * share])
  return new AnimationClip(name, seconds, [...tracks, new VectorKeyframeTrack('Hips.position', times, bob)])
}

function createLimbGeometry([name, parent, , size, centre]: Limb, joint: number, bones: Bone[]): BufferGeometry {
  const box = new BoxGeometry(...size).translate(...centre).applyMatrix4(bones[joint].matrixWorld)
  const { count } = box.attributes.position
  const above = Math.max(
    bones.findIndex((bone) => bone.name === parent),
    0,
  )
  const shade = /Head|Hand|Finger|Tip/.test(name) ? 1 : /Thigh|Shin|Foot/.test(name) ? 0.25 : 0.55
  const repeated = (values: number[]): number[] => Array.from({ length: count }, () => values).flat()
  return box
    .setAttribute('skinIndex', new Uint16BufferAttribute(repeated([joint, above, 0, 0]), 4))
    .setAttribute('skinWeight', new Float32BufferAttribute(repeated([0.9, 0.1, 0, 0]), 4))
    .setAttribute('color', new Float32BufferAttribute(repeated([shade, shade, shade]), 3))
}

/** It is 1.8 tall, faces +Z, and has 36 bones. The result has the shape that three.js's loaders give. */
export function createCharacter(): { scene: Group; animations: AnimationClip[] } {
  const scene = new Group()
  const bones = LIMBS.map(([name, parent, offset]) => {
    const bone = Object.assign(new Bone(), { name })
    bone.position.set(...offset)
    ;(parent ? scene.getObjectByName(parent)! : scene).add(bone)
    return bone
  })
  scene.updateMatrixWorld()
  const geometry = mergeGeometries(LIMBS.map((limb, joint) => createLimbGeometry(limb, joint, bones)))
  const body = new SkinnedMesh(geometry, new MeshStandardMaterial({ vertexColors: true }))
  body.name = 'Body'
  body.castShadow = true
  body.bind(new Skeleton(bones))
  scene.add(body)
  return { scene, animations: Object.entries(SWINGS).map(([name, swing]) => createSwingClip(name, swing)) }
}
