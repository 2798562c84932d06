import { addComponent, addComponents, addEntity, getComponent, hasComponent, removeEntity, set } from 'bitecs'
import { getChangedEntities, getChildren, getParent, setParent } from 'bitecs-transforms'
import {
  createObserverDeserializer,
  createObserverSerializer,
  createSnapshotDeserializer,
  createSnapshotSerializer,
  createSoADeserializer,
  createSoASerializer,
} from 'bitecs/serialization'
import { readFileSync } from 'node:fs'
import { translation } from '../../conformance/matrices.js'
import { buildStoredWorld } from '../support/stored-world.js'
import { MODES, setUp } from '../support/world.js'

const buffer = () => new ArrayBuffer(1 << 16)
const all = ({ components }) => Object.values(components)
const snapshot = (scene) => createSnapshotSerializer(scene.world, all(scene), buffer())()
const load = (scene, packet) => createSnapshotDeserializer(scene.world, all(scene))(packet)
const SHEARED = [1, 2, 3, 0.5, 4, 5, 6, 0, 7, 8, 10, 0, 11, 12, 13, 1]

describe('the stored format', () => {
  const stored = new Uint8Array(readFileSync(`${__dirname}/../fixtures/snapshot-v1.bin`))

  test('the stored snapshot opens whole', () => {
    const { child, entries } = buildStoredWorld(setUp())
    const scene = setUp()
    load(scene, stored.buffer)
    expect(
      Object.keys(scene.components)
        .sort()
        .map((name) => [name, getComponent(scene.world, child, scene.components[name])]),
    ).toEqual(entries)
  })

  test('the same world is still written the same', () => {
    const scene = setUp()
    const { child, setters } = buildStoredWorld(scene)
    addComponents(scene.world, child, setters)
    expect(new Uint8Array(snapshot(scene))).toEqual(stored)
  })
})

describe.each(MODES)('$backend, $changeDetection', (options) => {
  test.each([true, false])('parents are remapped (updated before saving: %s)', (updates) => {
    const source = setUp(options)
    const child = source.spawn({ position: [1, 0, 0] })
    setParent(source.world, child, source.spawn({ position: [10, 0, 0] }))
    if (updates) source.update()
    const target = setUp(options)
    for (let count = 0; count < 5; count++) target.spawn()
    load(target, snapshot(source))
    target.update()
    expect([getParent(target.world, 6), target.PreviousParent.value[6], target.position(6)]).toEqual([7, 7, [11, 0, 0]])
    expect([getChildren(target.world, 7), hasComponent(target.world, 7, target.Child)]).toEqual([[6], true])
  })

  test('a parent removed just before saving is not mistaken for an entity of the target world', () => {
    const [source, target] = [setUp(options), setUp(options)]
    const child = source.spawn({ position: [1, 0, 0], parent: source.spawn() })
    removeEntity(source.world, 1)
    target.spawn({ position: [50, 0, 0] })
    const loaded = load(target, snapshot(source)).get(child)
    target.update()
    expect([getParent(target.world, loaded), target.position(loaded)]).toEqual([null, [1, 0, 0]])
  })

  test('user-written matrices survive, and stale Child and PreviousParent are put right', () => {
    const source = setUp(options)
    const fixed = addEntity(source.world, set(source.LocalToWorld, { elements: SHEARED }))
    const child = source.spawn({ parent: fixed })
    source.update()
    setParent(source.world, child, null)
    const target = setUp(options)
    load(target, snapshot(source))
    target.update()
    expect(target.matrix(fixed)).toEqual(SHEARED)
    expect([
      hasComponent(target.world, fixed, target.Child),
      hasComponent(target.world, child, target.PreviousParent),
    ]).toEqual([false, false])
  })

  test.each([false, true])('the observer and SoA serializers mirror a changing world (diff: %s)', (diff) => {
    const [server, client] = [setUp(options), setUp(options)]
    const Networked = {}
    const ids = new Map()
    client.spawn()
    const sendStructure = createObserverSerializer(server.world, Networked, all(server), { buffer: buffer() })
    const receiveStructure = createObserverDeserializer(client.world, Networked, all(client))
    const sendValues = createSoASerializer(all(server), { diff, buffer: buffer() })
    const receiveValues = createSoADeserializer(all(client), { diff })
    const eids = [
      addEntity(server.world, set(server.LocalToWorld, { elements: translation([5, 0, 0]) })),
      server.spawn({ position: [0, 7, 0] }),
    ]
    const [fixed, other] = eids
    const child = server.spawn({ position: [0, 0, 1], parent: fixed })
    eids.push(child)
    for (const eid of eids) addComponent(server.world, eid, Networked)
    const mirror = () => {
      server.update()
      receiveStructure(sendStructure(), ids)
      const packet = sendValues(eids)
      receiveValues(packet, ids)
      client.update()
      return packet.byteLength
    }

    mirror()
    expect(client.position(ids.get(child))).toEqual([5, 0, 1])
    expect(mirror() === 0).toBe(diff)
    expect(getChangedEntities(client.world)).toEqual([])
    server.write(server.LocalToWorld.elements, fixed, [...translation([6, 0, 0])])
    mirror()
    expect(client.position(ids.get(child))).toEqual([6, 0, 1])
    expect(getChangedEntities(client.world)).toEqual([ids.get(fixed), ids.get(child)])
    setParent(server.world, child, other)
    mirror()
    expect([client.position(ids.get(child)), getChildren(client.world, ids.get(other))]).toEqual([
      [0, 7, 1],
      [ids.get(child)],
    ])
    removeEntity(server.world, eids.splice(1, 1)[0])
    mirror()
    expect([client.position(ids.get(child)), getParent(client.world, ids.get(child))]).toEqual([[0, 0, 1], null])
  })
})
