import {
  addComponent,
  addEntity,
  createRelation,
  getAllEntities,
  getEntityComponents,
  getRelationTargets,
  hasComponent,
  observe,
  onAdd,
  removeComponent,
  removeEntity,
  withStore,
} from 'bitecs'
import {
  createObserverDeserializer,
  createObserverSerializer,
  createSnapshotDeserializer,
  createSnapshotSerializer,
  createSoADeserializer,
  createSoASerializer,
  ref,
  str,
} from 'bitecs/serialization'
import { addTransform, bridgeRelation, computeLocalToWorld, getParent, setParent } from 'bitecs-transforms'
import { addAnimator, animationSystem, createClip, playClip } from 'bitecs-transforms/animation'
import { getReplicatedComponents, restoreSnapshot } from 'bitecs-transforms/replication'
import { expectClose, MODES, setUp } from '../../support/world.js'

const buffer = new ArrayBuffer(2 ** 16)
const save = (world, list, eids) => createSnapshotSerializer(world, list, buffer)(eids)

describe.each(MODES)('$backend, $changeDetection', (options) => {
  test.each([
    ['every component', ({ components }) => Object.values(components)],
    ['the replicated ones', ({ world }) => getReplicatedComponents(world, ['Scale']).snapshot],
  ])('%s: what was gained since goes, and what was lost comes back', (_, listOf) => {
    const scene = setUp(options)
    const { world, spawn, update, write, matrix, warnings, Translation } = scene
    const hand = spawn({ position: [10, 0, 0] })
    const [item, held] = [spawn({ position: [3, 0, 0] }), spawn({ position: [1, 0, 0], scale: 3, parent: hand })]
    const bytes = save(world, listOf(scene))
    addTransform(world, item, { parent: hand, scale: 2 })
    addTransform(world, held, { parent: null, scale: [1, 2, 1] })
    update()
    restoreSnapshot(world, listOf(scene), bytes)
    write(Translation.x, item, Translation.x[item] + 1)
    update()
    const seen = [item, held].map((eid) => [matrix(eid)[12], matrix(eid)[5]])
    expect([seen, warnings]).toEqual([
      [
        [4, 1],
        [11, 3],
      ],
      [],
    ])
  })
})

test('removed entities are made anew with their children, and later ones are left alone', () => {
  const { world, spawn, update, position, components } = setUp()
  const list = Object.values(components)
  const ship = spawn({ position: [5, 0, 0] })
  const turret = spawn({ position: [1, 0, 0], parent: ship })
  const bytes = save(world, list)
  removeEntity(world, ship)
  const later = spawn({ position: [7, 0, 0] })
  update()
  const ids = restoreSnapshot(world, list, bytes, new Map([[turret, turret]]))
  update()
  expect([later, ids.get(ship), turret].map((eid) => position(eid)[0])).toEqual([7, 5, 6])
  restoreSnapshot(world, list, bytes, ids)
  expect(getAllEntities(world).length).toBe(3)
})

test("the user's components and relations are restored too", () => {
  const { world, spawn, components } = setUp()
  const [Burning, Label] = [{}, { text: str([]), owner: ref([]) }]
  const Owes = createRelation(withStore(() => ({ sum: new Float32Array(9), days: new Uint8Array(9) })))
  const list = [...Object.values(components), Burning, Label, Owes]
  const [a, b, c] = [spawn(), spawn(), spawn()]
  for (const eid of [a, b, c]) [Label.text[eid], Label.owner[eid]] = [`e${eid}`, b]
  addComponent(world, a, Label)
  addComponent(world, a, Owes(b))
  ;[Owes(b).sum[a], Owes(b).days[a]] = [2.5, 7]
  const bytes = save(world, list)
  removeComponent(world, a, Label, Owes(b))
  for (const component of [Burning, Owes(c)]) addComponent(world, a, component)
  ;[Label.text[a], Owes(b).sum[a]] = ['', 0]
  restoreSnapshot(world, list, new Uint8Array(bytes))
  expect([hasComponent(world, a, Burning), hasComponent(world, a, Label), Label.text[a]]).toEqual([false, true, 'e1'])
  expect([getRelationTargets(world, a, Owes), Owes(b).sum[a], Owes(b).days[a]]).toEqual([[b], 2.5, 7])
})

test('a bridged relation follows', () => {
  const { world, spawn, update, components } = setUp()
  const ChildOf = createRelation({ exclusive: true })
  bridgeRelation(world, ChildOf)
  const [first, second, child] = [spawn(), spawn(), spawn()]
  addComponent(world, child, ChildOf(first))
  update()
  const bytes = save(world, Object.values(components))
  setParent(world, child, second)
  restoreSnapshot(world, Object.values(components), bytes)
  expect([getParent(world, child), getRelationTargets(world, child, ChildOf)]).toEqual([first, [first]])
})

test('an observer sees the whole restore, and its error comes after it', () => {
  const { world, spawn, components, Scale, Translation } = setUp()
  const eids = [spawn({ scale: 2 }), spawn({ position: [3, 0, 0], scale: 2 })]
  const bytes = save(world, Object.values(components))
  for (const eid of eids) addTransform(world, eid, { position: [9, 9, 9], scale: [1, 1, 1] })
  observe(world, onAdd(Scale), () => {
    throw new Error(`at ${Translation.x[eids[1]]}`)
  })
  expect(() => restoreSnapshot(world, Object.values(components), bytes)).toThrow('at 3')
  expect(eids.map((eid) => hasComponent(world, eid, Scale))).toEqual([true, true])
})

test('bytes that are cut short or of another list change nothing', () => {
  const { world, spawn, Translation, Rotation, Scale, LocalToWorld } = setUp()
  const list = [Translation, Rotation, LocalToWorld]
  const eids = [spawn(), spawn()]
  const bytes = save(world, list)
  Translation.x[eids[0]] = 5
  for (let length = 0; length < bytes.byteLength; length++)
    expect(() => restoreSnapshot(world, list, bytes.slice(0, length))).toThrow(/no whole snapshot/)
  for (const other of [[], list.slice(1), [...list, Scale], [Rotation, Translation, Scale]])
    expect(() => restoreSnapshot(world, other, bytes)).toThrow(/no whole snapshot/)
  expect([Translation.x[eids[0]], getAllEntities(world).length]).toEqual([5, 2])
})

test('a rollback to a stand-in scale still leads back to Scale', () => {
  const { world, spawn, components, Scale } = setUp()
  const coin = spawn({ scale: 2 })
  setParent(world, coin, spawn({ scale: [-1, 1, 1] }), { keepWorld: true })
  const bytes = save(world, Object.values(components))
  setParent(world, coin, null, { keepWorld: true })
  restoreSnapshot(world, Object.values(components), bytes)
  expect(hasComponent(world, coin, Scale)).toBe(false)
  setParent(world, coin, null, { keepWorld: true })
  expect([hasComponent(world, coin, Scale), Scale.value[coin]]).toEqual([true, 2])
})

test.each(['Scale', 'NonUniformScale'])('with %s named, what keepWorld adds reaches clients, late ones too', (name) => {
  const [server, client, late] = [setUp(), setUp({ orphans: 'wait' }), setUp()]
  const [sent, received, joined] = [server, client, late].map(({ world }) => getReplicatedComponents(world, [name]))
  const [Networked, ids] = [{}, new Map()]
  const writeStructure = createObserverSerializer(server.world, Networked, sent.observer, { buffer })
  const readStructure = createObserverDeserializer(client.world, Networked, received.observer)
  const eids = [[-1, 1, 1], [2, 1, 1], 2].flatMap((scale) => {
    const pair = [server.spawn({ scale }), server.spawn({ angle: 0.5 })]
    for (const eid of pair) addComponent(server.world, eid, Networked)
    setParent(server.world, pair[1], pair[0], { keepWorld: true })
    return pair
  })
  readStructure(writeStructure(), ids)
  createSoADeserializer(received.soa)(createSoASerializer(sent.soa, { buffer })(eids), ids)
  const lateIds = createSnapshotDeserializer(late.world, joined.snapshot)(save(server.world, sent.snapshot))
  for (const eid of eids) {
    expectClose(computeLocalToWorld(client.world, ids.get(eid)), computeLocalToWorld(server.world, eid))
    expectClose(computeLocalToWorld(late.world, lateIds.get(eid)), computeLocalToWorld(server.world, eid))
  }
})

test('a snapshot of the plain list for Scale opens with the replicated list', () => {
  const [old, loaded] = [setUp(), setUp()]
  const child = old.spawn({ position: [1, 0, 0], parent: old.spawn({ scale: 2 }) })
  const names = ['Translation', 'Rotation', 'Scale', 'Parent', 'LocalToWorld', 'LocalToParent']
  const bytes = save(
    old.world,
    names.map((name) => old[name]),
  )
  const list = getReplicatedComponents(loaded.world, ['Scale']).snapshot
  addEntity(loaded.world)
  for (const ids of [
    createSnapshotDeserializer(loaded.world, list)(bytes),
    restoreSnapshot(loaded.world, list, bytes, new Map()),
  ]) {
    loaded.update()
    expect([loaded.position(ids.get(child))[0], hasComponent(loaded.world, ids.get(child), list[4])]).toEqual([
      2,
      false,
    ])
  }
})

test('so does one of that list with a scale added at its end', () => {
  const [old, loaded] = [setUp(), setUp()]
  const eid = old.spawn({ scale: [1, 2, 3] })
  const names = ['Translation', 'Rotation', 'Scale', 'Parent', 'LocalToWorld', 'LocalToParent', 'NonUniformScale']
  const bytes = save(
    old.world,
    names.map((name) => old[name]),
  )
  const list = [...getReplicatedComponents(loaded.world, ['Scale']).snapshot, loaded.NonUniformScale]
  const maps = [
    createSnapshotDeserializer(loaded.world, list)(bytes),
    restoreSnapshot(loaded.world, list, bytes, new Map()),
  ]
  expect(maps.map((ids) => computeLocalToWorld(loaded.world, ids.get(eid))[10])).toEqual([3, 3])
})

test('an entity that was saved with no transform loses the one that it has gained', () => {
  const { world } = setUp()
  const [eid, list] = [addEntity(world), getReplicatedComponents(world, ['Scale']).snapshot]
  const bytes = save(world, list)
  addTransform(world, eid, { scale: [1, 2, 3] })
  restoreSnapshot(world, list, bytes)
  expect(getEntityComponents(world, eid)).toEqual([])
})

test("a child whose parent was not saved does not follow that id's next owner", () => {
  const { world, spawn, components } = setUp()
  const parent = spawn()
  const child = spawn({ parent })
  const bytes = save(world, Object.values(components), [child])
  for (const eid of [child, parent]) removeEntity(world, eid)
  const ids = restoreSnapshot(world, Object.values(components), bytes)
  restoreSnapshot(world, Object.values(components), bytes, ids)
  expect([ids.get(child), getParent(world, parent)]).toEqual([parent, null])
})

test("observers of the user's components see the transform, and neither their defaults nor their errors stand", () => {
  const { world, spawn, components } = setUp()
  const Health = { value: new Float32Array(9) }
  const list = [...Object.values(components), Health]
  const eid = spawn({ position: [1, 0, 0] })
  addComponent(world, eid, Health)
  Health.value[eid] = 40
  const bytes = save(world, list)
  removeEntity(world, eid)
  observe(world, onAdd(Health), (added) => {
    Health.value[added] = 100
    throw new Error(`at ${computeLocalToWorld(world, added)[12]}`)
  })
  expect(() => restoreSnapshot(world, list, bytes)).toThrow('at 1')
  expect([Health.value[eid], getEntityComponents(world, eid).includes(Health)]).toEqual([40, true])
})

test('a new clip brings back the component that a rollback took from the old one', () => {
  const { world, spawn, components } = setUp()
  const clipTo = (end) =>
    createClip({ tracks: [{ target: 'it', component: 'Scale', times: [0, 1], values: [end, end] }] })
  const eid = spawn()
  const bytes = save(world, Object.values(components))
  addAnimator(world, eid, new Map([['it', eid]]))
  playClip(world, eid, clipTo(2))
  restoreSnapshot(world, Object.values(components), bytes)
  playClip(world, eid, clipTo(3))
  expect(computeLocalToWorld(animationSystem(world, 0.5), eid)[0]).toBe(3)
})
