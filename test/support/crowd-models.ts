import {
  AnimationClip,
  BoxGeometry,
  BufferAttribute,
  CylinderGeometry,
  DataTexture,
  Group,
  LOD,
  Mesh,
  MeshPhongMaterial,
  MeshStandardMaterial,
  NumberKeyframeTrack,
  SphereGeometry,
  Vector3,
} from 'three'
import { createCharacter } from '../../examples/models/character.js'

/** Our character, with rigid parts on its bones: mirrored, with two materials, morphing, and quantised. */
export function createKnight() {
  const model = createCharacter()
  const attach = (bone, name, geometry, material) => {
    const mesh = Object.assign(new Mesh(geometry, material), { name })
    model.scene.getObjectByName(bone).add(mesh)
    return mesh
  }
  const paint = (color) => new MeshStandardMaterial({ color })
  const map = new DataTexture(Uint8Array.of(255, 0, 0, 255, 0, 0, 255, 255), 2, 1)
  map.needsUpdate = true
  attach('LeftHand', 'Shield', new BoxGeometry(0.5, 0.6, 0.1), new MeshPhongMaterial({ map })).scale.set(-1, 1.5, 1)
  attach('Chest', 'Pack', new CylinderGeometry(0.2, 0.2, 0.4), ['green', 'yellow', 'blue'].map(paint)).position.z = 0.2

  const hat = new SphereGeometry(0.2)
  const tall = hat.clone().scale(1, 4, 1)
  hat.morphAttributes = {
    position: [hat.clone().scale(2, 1, 2).attributes.position, tall.attributes.position],
    normal: [hat.attributes.normal, tall.attributes.normal],
  }
  attach('Head', 'Hat', hat, paint('orange')).position.y = 0.4
  for (const { tracks } of model.animations)
    tracks.push(new NumberKeyframeTrack('Hat.morphTargetInfluences', [0, 1], [0, 1, 1, 0]))

  const ball = new SphereGeometry(1)
  ball.setAttribute(
    'position',
    new BufferAttribute(
      Int16Array.from(ball.attributes.position.array, (value) => value * 32767),
      3,
      true,
    ),
  )
  attach('RightFoot', '', ball, paint('cyan')).scale.setScalar(0.2)
  return model
}

export function createSword() {
  return {
    scene: new Mesh(new BoxGeometry(0.1, 0.1, 1.2).translate(0, 0, 0.5), new MeshStandardMaterial({ color: 'red' })),
  }
}

/** A block that is red, green or blue by its distance, beside a pole with a pivot and a sheared flag. */
export function createTower(hysteresis = 0) {
  const levels = Object.assign(new LOD(), { name: 'Levels' })
  for (const [color, distance] of Object.entries({ red: 0, lime: 9.5, blue: 11 })) {
    const mesh = new Mesh(new BoxGeometry(1, 1 + distance / 10), new MeshStandardMaterial({ color }))
    levels.addLevel(Object.assign(mesh, { name: color }), distance, hysteresis)
  }
  const [pole, flag] = ['Pole', 'Flag'].map((name) =>
    Object.assign(new Mesh(new BoxGeometry(0.2, 2, 0.2), new MeshStandardMaterial()), { name }),
  )
  pole.pivot = new Vector3(0, -1, 0)
  pole.position.set(0.8, 1, 0)
  flag.matrixAutoUpdate = false
  flag.matrix.makeShear(0, 0, 0.7, 0, 0, 0).setPosition(0, 0, 0.3)
  const sway = new AnimationClip('Sway', 1, [new NumberKeyframeTrack('Pole.rotation[z]', [0, 1], [0, -1])])
  return { scene: new Group().add(levels, pole.add(flag)), animations: [sway] }
}
