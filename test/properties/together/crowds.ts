// A crowd of a box on an arm. Its members' entities are nodes like any other, so every action reaches them.
import { getAllEntities } from 'bitecs'
import { createCrowd, crowdSystem, disposeCrowd, findNode, raycastCrowd, spawnMember } from 'bitecs-transforms/crowd'
import { setBounds } from 'bitecs-transforms/culling'
import {
  AnimationClip,
  BoxGeometry,
  DoubleSide,
  Group,
  Mesh,
  MeshBasicMaterial,
  OrthographicCamera,
  Raycaster,
  Vector3,
  VectorKeyframeTrack,
} from 'three'
import { expectEqual } from '../../support/equal.js'
import { stateOf } from '../../../src/world/state.js'
import { defineClip } from './clips.js'
import { subtreeOf } from './node.js'

const FAR = 1e5
const SEES_ALL = new OrthographicCamera(-FAR, FAR, FAR, -FAR, -FAR, FAR)
const WAVE = defineClip(['box'], 4)
const createBox = () => new Mesh(new BoxGeometry(), new MeshBasicMaterial({ side: DoubleSide }))
const twin = createBox()

function createModel() {
  const box = Object.assign(createBox(), { name: 'box' })
  box.position.x = 1
  const [{ times, values }] = WAVE.tracks
  const animations = [new AnimationClip('wave', -1, [new VectorKeyframeTrack('box.position', times, values)])]
  return { scene: Object.assign(new Group(), { name: 'arm' }).add(box), animations }
}

export function crowds(scene) {
  const { world, random } = scene
  let crowd, clips
  /** By member: its `arm` and `box`. */
  const members = new Map()

  function create() {
    if (crowd) return false
    const before = [...getAllEntities(world)]
    const run = () => (crowd = createCrowd(world, createModel()))
    if (scene.call('createCrowd', [], run, { takesRoom: true }) !== 'done') return
    clips = [{ ...WAVE, real: crowd.clips[0] }]
    scene.otherEids = new Set(getAllEntities(world).filter((eid) => !before.includes(eid)))
  }

  function spawn() {
    if (!crowd || !scene.hasRoomFor(3)) return false
    const parent = (random.chance(0.5) && random.pick(scene.live)) || null
    const values = { position: random.vector(), parent: parent?.eid }
    let eid
    const run = () => (eid = spawnMember(world, crowd, values))
    if (scene.call('spawnMember', [values], run, { takesRoom: true }) !== 'done') return
    // Other actions move the nodes further than the model's clips do.
    setBounds(world, eid, [0, 0, 0], FAR)
    const member = scene.add(eid, { parent })
    const arm = scene.add(findNode(world, eid, 'arm'), { parent: member })
    const box = scene.add(findNode(world, eid, 'box'), { parent: arm })
    scene.log.push(`  ...${[member, arm, box]}`)
    member.values.Translation = values.position
    box.values.Translation = [1, 0, 0]
    scene.addAnimator(member, { arm, box }, clips)
    members.set(member, { arm, box })
  }

  /** A member takes so little room that chance alone would seldom leave it none. */
  function spawnWithoutRoom() {
    if (!crowd) return false
    const filler = stateOf(world).features.arena.root.build((owner) => owner)
    for (let bytes = 2 ** 16; bytes >= 16;) {
      try {
        filler.allocate(bytes, 'filling')
      } catch {
        bytes /= 2
      }
    }
    const result = spawn()
    filler.release()
    return result
  }

  /** It goes member by member, and does not search for raw writes, so the tree must be a plain one. */
  function dispose() {
    const doomed = [...new Set([...members.keys()].flatMap((member) => subtreeOf(scene.nodes, member)))]
    const isPlain = (node) => !node.hasRawParent && (!node.isPrefab || !doomed.includes(node.parent))
    if (!crowd || !scene.nodes.every(isPlain)) return false
    scene.call('disposeCrowd', doomed, () => disposeCrowd(world, crowd))
    scene.forget(doomed)
    forgetCrowd()
  }

  function forgetCrowd() {
    crowd = undefined
    scene.otherEids.clear()
  }

  /** A ray at the box hits the member where it hits a plain mesh with the model's matrix. */
  function checkRay(member, box) {
    twin.matrixWorld.fromArray(box.matrix)
    const direction = new Vector3(0.1, 0.2, -1).transformDirection(twin.matrixWorld)
    const raycaster = new Raycaster(new Vector3(-0.2, -0.4, 2).applyMatrix4(twin.matrixWorld), direction)
    const hit = raycastCrowd(world, crowd, raycaster).find((each) => each.member === member.eid)
    const [wanted] = raycaster.intersectObject(twin)
    scene.expectClose(`The hit on ${member}`, hit?.point.toArray() ?? [], wanted.point.toArray())
    scene.count('ray')
  }

  return {
    actions: {
      createCrowd: [2, create],
      spawnMember: [4, spawn],
      spawnWithoutRoom: [1, spawnWithoutRoom],
      disposeCrowd: [1, dispose],
    },
    mustSee: ['ray', 'createCrowd refused', 'spawnMember refused', 'spawnMember threw'],
    removed: (node) => members.delete(node),
    cloned(copies) {
      for (const [source, copy] of copies)
        if (members.has(source)) members.set(copy, { box: copies.get(members.get(source).box) })
    },
    draw: () => crowd && crowdSystem(world, SEES_ALL),
    check() {
      if (!crowd) return
      const live = [...members].filter(([member]) => !member.isPrefab)
      const whole = live.filter(([, { box }]) => box?.isAlive)
      const counts = crowd.object.children.map(({ visible, geometry }) => (visible ? geometry.instanceCount : 0))
      expectEqual(Math.max(...counts), whole.length > 0 ? live.length : 0)
      const [member, { box } = {}] = random.pick(whole) ?? []
      if (box && !box.isPrefab) checkRay(member, box)
    },
    clear() {
      if (!crowd) return
      disposeCrowd(world, crowd)
      forgetCrowd()
    },
  }
}
