import * as ours from 'bitecs-transforms/three'
import * as newest from 'three'
import * as oldest from 'three-r166'
import { forSeeds } from '../../support/seeds.js'
import { playTwins } from '../../support/twins.js'

/** Stands in for the browser's audio output, and records where the listener was last put. */
function createAudioContext() {
  const heard = []
  const listener = { setPosition: (...position) => heard.splice(0, 3, ...position), setOrientation() {} }
  return { heard, listener, createGain: () => ({ connect() {} }) }
}

function createKit(THREE) {
  const material = new THREE.MeshBasicMaterial({ side: THREE.DoubleSide })
  function createSkinned(bone) {
    const geometry = new THREE.BoxGeometry()
    const perVertex = (values) => Array(geometry.attributes.position.count).fill(values).flat()
    geometry.setAttribute('skinIndex', new THREE.Uint16BufferAttribute(perVertex([0, 0, 0, 0]), 4))
    geometry.setAttribute('skinWeight', new THREE.Float32BufferAttribute(perVertex([1, 0, 0, 0]), 4))
    const mesh = new THREE.SkinnedMesh(geometry, material)
    mesh.bind(new THREE.Skeleton([bone], [new THREE.Matrix4()]), new THREE.Matrix4())
    // three.js never renews the bounds of a skinned mesh.
    mesh.raycast = () => {}
    return mesh
  }
  const makers = [
    () => new THREE.Group(),
    () => new THREE.Mesh(new THREE.BoxGeometry(2, 2, 2), material),
    () => new THREE.PerspectiveCamera(),
    () => new THREE.SpotLight(),
    () => (THREE.AudioContext.setContext(createAudioContext()), new THREE.AudioListener()),
    createSkinned,
  ]
  const raycaster = new THREE.Raycaster(new THREE.Vector3(0.1, 0.2, 30), new THREE.Vector3(0, 0, -1))
  return {
    convert: ours.convertThree,
    link: ours.linkThree,
    unlink: ours.unlinkThree,
    push: ours.pushToThreeSystem,
    pull: ours.pullFromThreeSystem,
    createStage() {
      const root = new THREE.Scene()
      return {
        root,
        create(random, parent) {
          random.vector()
          const object = random.pick(makers)(parent)
          if (object.pivot === null && random.chance(0.2)) object.pivot = new THREE.Vector3(...random.vector())
          else object.matrixAutoUpdate = random.chance(0.85)
          return parent.add(object).children.at(-1)
        },
        pose(object, { position, rotation, scale }) {
          object.position.set(...position)
          object.quaternion.set(...rotation)

          object.scale.set(...scale)
          object.updateMatrix()
        },
        attach: (object, parent) => parent.add(object),
        clone(object) {
          THREE.AudioContext.setContext(createAudioContext())
          const clone = object.clone()
          clone.traverse((each) => each.context && (each.context = createAudioContext()))
          return object.parent.add(clone).children.at(-1)
        },
        frame: () => root.updateMatrixWorld(),
        observe: (object) => ({
          matrix: [...object.matrixWorld.elements],
          view: [...(object.matrixWorldInverse?.elements ?? [])],
          heard: [...(object.context?.heard ?? [])],
          vertex: object.isSkinnedMesh ? object.getVertexPosition(3, new THREE.Vector3()).toArray() : [],
          hits: raycaster.intersectObject(object, false).map(({ distance }) => distance),
          position: object.getWorldPosition(new THREE.Vector3()).toArray(),
          bounds: object.type === 'Mesh' ? new THREE.Box3().setFromObject(object, true).max.toArray() : [],
        }),
      }
    },
  }
}

test.each([
  ['newest', newest, 'auto'],
  ['newest', newest, 'manual'],
  ['oldest', oldest, 'auto'],
])('linked objects behave like twins in the %s three.js', (_, THREE, changeDetection) => {
  forSeeds(8, (random) => playTwins(createKit(THREE), random, { changeDetection }))
})
