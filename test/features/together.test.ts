// Features that share a world: its memory, its prefabs and its recycled ids.
import { addComponent, addPrefab, getAllEntities, Prefab, removeComponent, removeEntity } from 'bitecs'
import { cloneHierarchy, setParent, transformSystem } from 'bitecs-transforms'
import {
  addAnimator,
  animationSystem,
  blendClip,
  createClip,
  getMorphWeights,
  playClip,
  removeAnimator,
  setAnimatorSpeed,
  stopClip,
} from 'bitecs-transforms/animation'
import { createCrowd, crowdSystem, disposeCrowd, findNode, spawnMember } from 'bitecs-transforms/crowd'
import { queryFrustum, removeBounds, setBounds } from 'bitecs-transforms/culling'
import { convertGltf } from 'bitecs-transforms/gltf'
import { setInheritance } from 'bitecs-transforms/inheritance'
import {
  addGltfSkins,
  addSkin,
  addThreeSkins,
  getSkinBuffer,
  getSkinMatrices,
  removeSkin,
  setSkinCulled,
  skinMatrixSystem,
} from 'bitecs-transforms/skinning'
import { mat4 } from 'gl-matrix'
import { BoxGeometry, Mesh, PerspectiveCamera } from 'three'
import { crowdsOf } from '../../src/features/crowd/registry.js'
import { arenaOf } from '../../src/world/features.js'
import { stateOf } from '../../src/world/state.js'
import { MODES, setUp } from '../support/world.js'

const clipOf = (component, field, values, target = 'hand') =>
  createClip({ tracks: [{ target, component, field, times: values.map((_, key) => key), values }] })
const SLIDE = clipOf('Translation', 0, [0, 1, 2, 3, 4])
/** Takes 40 bytes a key. */
const longClip = (x, keys) =>
  clipOf(
    'Translation',
    0,
    Array.from({ length: keys }, (_, key) => x + key),
  )
const EVERYWHERE = mat4.ortho(mat4.create(), -99, 99, -99, 99, -99, 99)
const createBox = () => ({ scene: Object.assign(new Mesh(new BoxGeometry()), { name: 'box' }) })

function createScene(options, node = 'hand') {
  const scene = setUp({ capacity: 500, ...options })
  const { world } = scene
  const body = scene.spawn()
  const hand = scene.spawn({ parent: body })
  const arena = arenaOf(stateOf(world))
  addAnimator(world, body, new Map([[node, hand]]))
  return {
    ...scene,
    body,
    hand,
    arena,
    codes: () => scene.warnings.map(({ code }) => code),
    frame: (seconds = 1) => skinMatrixSystem(transformSystem(animationSystem(world, seconds))),
    tag: (...eids) => eids.forEach((eid) => addComponent(world, eid, Prefab)),
    untag: (...eids) => eids.forEach((eid) => removeComponent(world, eid, Prefab)),
    /** Takes all the room that is left. Returns its owner. */
    fill: () =>
      arena.root.build((owner) => {
        for (let bytes = 2 ** 20; bytes >= 16; bytes /= 2)
          expect(() => {
            for (;;) owner.allocate(bytes, 'filler')
          }).toThrow(/no room/)
        return owner
      }),
  }
}

describe('room', () => {
  test('40 clips play one after another where fewer than 16 fit', () => {
    const { world, body, hand, frame, position } = createScene({ featureMemory: 2 ** 17, jointCapacity: 0 })
    for (let x = 0; x < 40; x++) {
      playClip(world, body, longClip(x, 300))
      frame()
      expect(position(hand)[0]).toBe(x + 1)
    }
  })

  test('20,000 calls of playClip between two frames take no more room than two', () => {
    const { world, body, arena } = createScene()
    const after = (calls) => {
      for (let call = 0; call < calls; call++) playClip(world, body, SLIDE)
      return arena.ownedBytes
    }
    expect(after(2)).toBe(after(20_000))
  })

  test('stopping, tagging, removing and disposing work in a full arena, and leave it empty', () => {
    const { world, body, hand, arena, frame, fill, tag, untag, spawn } = createScene({ featureMemory: 2 ** 18 })
    const crowd = createCrowd(world, createBox())
    const member = spawnMember(world, crowd)
    playClip(world, body, clipOf('MorphWeights', 0, [0, 1]), { speed: 0 })
    addSkin(world, body, { joints: [hand] })
    const copies = Array.from({ length: 20 }, () => (frame(), cloneHierarchy(world, body).get(body)))
    const prefabs = Array.from({ length: 20 }, () => spawn())
    tag(member, ...prefabs)
    for (const eid of prefabs) setBounds(world, eid, [0, 0, 0], 1)
    frame()
    const fillers = []
    for (const call of [
      () => untag(member, ...prefabs),
      () => copies.forEach((eid) => setAnimatorSpeed(world, eid, 2)),
      () => copies.forEach((eid) => stopClip(world, eid, undefined, { fade: 1 })),
      () => [removeBounds(world, prefabs[0]), removeAnimator(world, body), removeSkin(world, body)],
      () => disposeCrowd(world, crowd),
    ]) {
      fillers.push(fill())
      call()
      frame()
    }
    expect(queryFrustum(world, EVERYWHERE)).toHaveLength(19)
    for (const filler of fillers) filler.release()
    for (const eid of getAllEntities(world)) removeEntity(world, eid)
    expect(arena.ownedBytes).toBe(0)
  })

  test('removeBounds needs no room in a world that never had bounds', () => {
    const { world, body, fill } = createScene({ featureMemory: 0 })
    fill()
    expect(() => removeBounds(world, body)).not.toThrow()
  })

  test('skins have all of jointCapacity in a full arena', () => {
    const { world, body, hand, fill, frame, write, Translation } = createScene({
      featureMemory: 0,
      jointCapacity: 1000,
    })
    playClip(world, body, clipOf('Translation', 1, [0, 2, 4]))
    fill()
    addSkin(world, body, { joints: Array(1000).fill(hand) })
    write(Translation.x, hand, 3)
    expect([...getSkinBuffer(frame()).subarray(-4)]).toEqual([3, 2, 0, 1])
  })

  test('an addAnimator that finds no room changes nothing', () => {
    const { world, body, hand, arena, frame, position } = createScene({ featureMemory: 2 ** 16 })
    playClip(world, body, SLIDE)
    const before = arena.ownedBytes
    const nodes = new Map([
      [{ weights: [1] }, hand],
      [{ weights: new Float32Array(2 ** 16) }, body],
    ])
    expect(() => addAnimator(world, body, nodes)).toThrow(/featureMemory/)
    frame()
    expect([arena.ownedBytes <= before, getMorphWeights(world, hand).length, position(hand)[0]]).toEqual([true, 0, 1])
  })

  test("a frame's poses move out of the room that they borrowed when it is wanted, and stay the same", () => {
    const { world, frame, fill } = createScene({ capacity: 2000, featureMemory: 2 ** 20 })
    const crowd = createCrowd(world, createBox())
    for (let x = 0; x < 600; x++) spawnMember(world, crowd, { position: [x / 600, 0, -5] })
    const { texels } = crowdsOf(world).crowds[0].records
    const draw = () => (crowdSystem(frame(), new PerspectiveCamera()), texels.floats.slice(0, 4 * texels.length))
    const [, inPlace] = [draw(), draw()]
    expect(texels.address).not.toBe(0)
    fill()
    expect([texels.address, texels.floats.slice(0, inPlace.length), draw()]).toEqual([0, inPlace, inPlace])
  })

  test('a crowd gives up the room of members that have gone, and draws the rest', () => {
    const { world, frame, fill } = createScene({ capacity: 2000, featureMemory: 2 ** 20 })
    const crowd = createCrowd(world, createBox())
    const members = Array.from({ length: 600 }, () => spawnMember(world, crowd, { position: [0, 0, -5] }))
    const { texels } = crowdsOf(world).crowds[0].records
    const draw = () => (crowdSystem(frame(), new PerspectiveCamera()), texels.floats)
    const full = draw().slice()
    for (const eid of members.slice(1)) removeEntity(world, eid)
    fill()
    expect([draw().length < full.length, ...draw().subarray(0, 12)]).toEqual([true, ...full.subarray(0, 12)])
  })
})

describe.each(MODES)('%o', (options) => {
  test("a view of morph weights is live, and once its entity is removed it is nobody's", () => {
    const { world, body, hand, frame, spawn } = createScene(options, { name: 'hand', weights: [0.5, 0.25] })
    playClip(world, body, clipOf('MorphWeights', 0, [0, 1]))
    const view = getMorphWeights(world, hand)
    view[1] = 0.75
    frame(0.25)
    const copy = cloneHierarchy(world, body).get(hand)
    expect([...view, ...getMorphWeights(world, copy)]).toEqual([0.25, 0.75, 0.25, 0.75])
    stopClip(world, body)
    expect([...view]).toEqual([0.5, 0.75])
    removeEntity(world, hand)
    const next = spawn()
    addAnimator(world, next, new Map([[{ weights: [1, 2] }, next]]))
    view.fill(9)
    expect([...getMorphWeights(world, next)]).toEqual([1, 2])
  })

  test('a view of morph weights stays live as they grow, or the user is told', () => {
    const { world, body, hand, frame, codes } = createScene(options)
    playClip(world, body, clipOf('MorphWeights', 0, [0, 1]))
    const view = getMorphWeights(world, hand)
    blendClip(world, body, clipOf('MorphWeights', 3, [1, 0]))
    frame(0.25)
    expect([[...view], [...getMorphWeights(world, hand)], codes()]).toEqual([[0.25], [0.25, 0, 0, 0.75], []])
    blendClip(world, body, clipOf('MorphWeights', 64, [1, 0]))
    expect(codes()).toEqual(['stale-view'])
  })

  test("a view of a palette is live, and never shows the next skin's", () => {
    const { world, body, hand, frame, spawn } = createScene(options)
    addSkin(world, body, { joints: [hand] })
    const view = getSkinMatrices(world, body)
    playClip(world, body, SLIDE)
    frame()
    removeSkin(world, body)
    addSkin(world, hand, { joints: [spawn({ position: [7, 0, 0] })] })
    expect([getSkinBuffer(frame())[12], view[12]]).toEqual([7, 1])
  })

  test('what is given to a prefab runs once it is untagged, as on its clone, and rests while it is tagged', () => {
    const { world, body, hand, frame, tag, untag, write, Translation, warnings } = createScene(options)
    write(Translation.y, body, 5)
    const root = addPrefab(world)
    tag(body, hand)
    // `root` has no transform.
    addAnimator(world, root, new Map([['hand', hand]]))
    playClip(world, root, SLIDE)
    addSkin(world, root, { joints: [hand] })
    addSkin(world, body, { joints: [hand] })
    setBounds(world, hand, [0, 0, 0], 1)
    const seen = () => [
      [...getSkinBuffer(frame())].filter((_, at) => at % 16 === 12 || at % 16 === 13),
      [...queryFrustum(world, EVERYWHERE)],
    ]
    expect(seen()).toEqual([[], []])
    untag(root, hand, body)
    expect(seen()).toEqual([[1, 5, 1, 5], [hand]])
    tag(root, body, hand)
    expect(seen()).toEqual([[1, 5, 1, 5], []])
    setInheritance(world, hand, 'copy')
    const copy = cloneHierarchy(world, body).get(hand)
    expect(seen()).toEqual([[1, 5, 1, 5, 0, 5], [copy]])
    setInheritance(world, hand, 'all')
    untag(body, hand, root)
    expect([seen(), warnings]).toEqual([
      [
        [2, 5, 2, 5, 0, 5],
        [copy, hand],
      ],
      [],
    ])
  })
})

describe('prefabs', () => {
  test('an untagged skin that finds no room is reported once, and runs when there is some', () => {
    const { world, body, hand, frame, tag, untag, codes } = createScene({ jointCapacity: 1 })
    tag(hand)
    addSkin(world, hand, { joints: [hand] })
    addSkin(world, body, { joints: [body] })
    playClip(world, body, SLIDE)
    untag(hand)
    frame()
    frame()
    expect(codes()).toEqual(['capacity'])
    expect(() => getSkinMatrices(world, hand)).toThrow(/jointCapacity/)
    removeSkin(world, body)
    expect(getSkinBuffer(frame())[12]).toBe(3)
  })

  test("a prefab's skin stays culled when it is untagged, and tells of a joint that it has lost", () => {
    const { world, body, frame, tag, untag, spawn, warnings } = createScene()
    const [kept, lost] = [spawn({ position: [3, 0, 0] }), spawn()]
    tag(body)
    addSkin(world, body, { joints: [kept, lost] })
    setSkinCulled(world, body, true)
    removeEntity(world, lost)
    untag(body)
    expect(getSkinMatrices(frame(), body)[12]).toBe(0)
    expect(warnings).toContainEqual(expect.objectContaining({ code: 'removed-joint', entities: [body, lost] }))
  })

  test('a member is drawn only while it is untagged, and goes whole however it is tagged', () => {
    const { world, body, hand, frame, tag, untag } = createScene()
    const crowd = createCrowd(world, createBox())
    const [one, other] = [0, 1].map(() => spawnMember(world, crowd, { position: [0, 0, -5] }))
    const drawn = () => (crowdSystem(frame(), new PerspectiveCamera()), crowd.object.children[0].geometry.instanceCount)
    const whole = [one, findNode(world, one, 'box')]
    tag(...whole)
    expect(drawn()).toBe(1)
    cloneHierarchy(world, one)
    untag(...whole)
    expect(drawn()).toBe(3)
    tag(one, findNode(world, other, 'box'))
    disposeCrowd(world, crowd)
    expect([...getAllEntities(world)].sort()).toEqual([body, hand])
  })
})

test.each(
  Object.entries({
    disposeCrowd({ world, spawn }) {
      const crowd = createCrowd(world, createBox())
      for (let count = 0; count < 3; count++) spawn({ parent: spawnMember(world, crowd) })
      return () => disposeCrowd(world, crowd)
    },
    'a mask':
      ({ world, body }) =>
      () =>
        blendClip(world, body, SLIDE, { mask: body }),
  }),
)('%s reads as many parents among 1,000 other entities as among 10', (_, prepare) => {
  const [few, many] = [10, 1000].map((others) => {
    const scene = createScene({ capacity: 2000 })
    const call = prepare(scene)
    for (let count = 0; count < others; count++) scene.spawn({ parent: scene.body })
    const { parenting } = stateOf(scene.update())
    const [scans, reads] = ['findRawWritesIn', 'readParent'].map((method) => jest.spyOn(parenting, method))
    call()
    return scans.mock.calls.reduce((sum, [from, to]) => sum + 32 * (to - from), reads.mock.calls.length)
  })
  expect(few).toBeGreaterThan(0)
  expect(many).toBe(few)
})

describe('nothing is dropped without a word', () => {
  test('a mask is not mistaken for the removed entity whose id it has', () => {
    const { world, body, hand, frame, spawn, position, codes } = createScene()
    const first = spawn()
    blendClip(world, body, SLIDE, { mask: first })
    expect(codes()).toEqual(['no-target'])
    removeEntity(world, first)
    const second = spawn()
    setParent(world, hand, second)
    blendClip(world, body, SLIDE, { mask: second })
    frame()
    expect([second, position(hand)[0]]).toEqual([first, 1])
  })

  test('options that a call does not have, doubled tracks, and what is no clip', () => {
    const { world, body, codes } = createScene()
    for (const time of [0, 1]) playClip(world, body, SLIDE, { time, weight: 0.5 })
    addSkin(world, body, { joints: [body], inverseBinds: [mat4.create()] })
    playClip(world, body, createClip({ tracks: [SLIDE.tracks[0], SLIDE.tracks[0]] }))
    expect(codes()).toEqual(['unknown-option', 'unknown-option', 'double-track'])
    expect(() => stopClip(world, body, { fade: 1 })).toThrow(/is no clip/)
  })

  const json = {
    nodes: [
      { name: 'Coat', skin: 0 },
      { name: 'rig:Left Arm' },
      { name: 'Hat', skin: 1 },
      { name: 'Bone' },
      { name: 'Bone' },
    ],
    skins: [{ joints: [1] }, { joints: [4] }],
  }

  test("addGltfSkins matches another converter's map by name, and tells of what it cannot", () => {
    const { world, spawn, frame, warnings } = createScene()
    const entities = new Map(
      ['Coat', 'rigLeft_Arm', 'Hat', 'Bone', 'Bone_1'].map((name, x) => [{ name }, spawn({ position: [x, 0, 0] })]),
    )
    const [coat] = entities.values()
    expect(addGltfSkins(world, json, entities)).toEqual([coat])
    expect(getSkinMatrices(frame(), coat)[12]).toBe(1)
    expect(warnings).toMatchObject([{ code: 'no-target', message: expect.stringContaining('"Hat"') }])
  })

  test("addThreeSkins tells of another converter's map", () => {
    const { world, codes } = createScene()
    expect([addThreeSkins(world, convertGltf(world, json)), codes()]).toEqual([[], ['no-target']])
  })
})

test('held skin matrices follow a new skin of the same size, and the user is told of another', () => {
  const { world, spawn, warnings } = setUp()
  const [eid, first, second] = [spawn(), spawn(), spawn({ position: [5, 0, 0] })]
  addSkin(world, eid, { joints: [first] })
  const view = getSkinMatrices(world, eid)
  addSkin(world, eid, { joints: [second] })
  skinMatrixSystem(transformSystem(world))
  expect([view[12], warnings]).toEqual([5, []])
  addSkin(world, eid, { joints: [first, second] })
  expect(warnings).toMatchObject([{ code: 'stale-view', entities: [eid] }])
})
