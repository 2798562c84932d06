import { addComponent, entityExists, getAllEntities, query, removeEntity } from 'bitecs'
import {
  addTransform,
  explainTransform,
  getChildren,
  getParent,
  setParent,
  validateTransforms,
} from 'bitecs-transforms'
import { getReplicatedComponents, trackFullUpdates } from 'bitecs-transforms/replication'
import {
  createObserverDeserializer,
  createObserverSerializer,
  createSnapshotDeserializer,
  createSnapshotSerializer,
  createSoADeserializer,
  createSoASerializer,
} from 'bitecs/serialization'
import { seededRandom } from '../../support/seeds.js'
import { BACKENDS, expectClose, MODES, setUp } from '../../support/world.js'

function connect(options, diff = false, more = []) {
  const [server, client] = [setUp(options), setUp({ ...options, orphans: 'wait', changeDetection: 'auto' })]
  const [sent, received] = [server, client].map(({ world }) => getReplicatedComponents(world, more))
  const [Networked, ids] = [{}, new Map()]
  const buffer = () => ({ buffer: new ArrayBuffer(1e6) })
  const writeStructure = createObserverSerializer(server.world, Networked, sent.observer, buffer())
  const readStructure = createObserverDeserializer(client.world, Networked, received.observer)
  const [writeFull, writeDiff] = [false, true].map((diff) =>
    createSoASerializer(sent.soa, { diff, epsilon: 0, ...buffer() }),
  )
  const [readFull, readDiff] = [false, true].map((diff) => createSoADeserializer(received.soa, { diff }))
  const takeFullUpdates = trackFullUpdates(server.world, Networked, sent.observer)
  const networked = () => [...query(server.world, [Networked])]
  const share = (eid) => (addComponent(server.world, eid, Networked), eid)

  function send(between = client.update) {
    server.update()
    readStructure(writeStructure(), ids)
    between()
    if (diff) readDiff(writeDiff(networked()), ids)
    readFull(writeFull(diff ? takeFullUpdates() : networked()), ids)
    client.update()
  }
  return {
    server,
    client,
    ids,
    share,
    send,
    networked,
    writeFull,
    sent,
    received,
    seen: (eid) => client.position(ids.get(eid)),
  }
}

test('an entity takes 44 bytes', () => {
  const { server, writeFull } = connect()
  expect(writeFull([server.spawn()]).byteLength).toBe(44)
})

describe.each([false, true])('with diff %s', (diff) => {
  test('a child outlives its old parent, when the client updates between packets', () => {
    const { server, share, send, seen } = connect({}, diff)
    const [a, b] = [share(server.spawn()), share(server.spawn({ position: [20, 0, 0] }))]
    const child = share(server.spawn({ position: [1, 0, 0], parent: a }))
    send()
    setParent(server.world, child, b)
    removeEntity(server.world, a)
    send()
    expect(seen(child)).toEqual([21, 0, 0])
  })

  test('a parent may arrive a frame after its child', () => {
    const { server, share, send, seen } = connect({}, diff)
    const [child, parent] = [share(server.spawn({ position: [1, 0, 0] })), server.spawn({ position: [10, 0, 0] })]
    setParent(server.world, child, parent)
    send()
    share(parent)
    send()
    expect(seen(child)).toEqual([11, 0, 0])
  })

  test('a recycled id arrives whole', () => {
    const { server, share, send, seen } = connect({}, diff)
    const bullet = share(server.spawn({ position: [1, 1.5, 0] }))
    send()
    removeEntity(server.world, bullet)
    expect(share(server.spawn({ position: [2, 1.5, 0] }))).toBe(bullet)
    send()
    expect(seen(bullet)).toEqual([2, 1.5, 0])
  })

  test.each(BACKENDS)('%o: server and client agree through churn and late parents', (options) => {
    const { server, client, ids, share, send, networked } = connect(options, diff, [
      'Scale',
      'RotationEulerXYZ',
      'RotationPivot',
    ])
    const { world } = server
    const random = seededRandom(7)
    let late = []
    let compared = 0
    for (let frame = 0; frame < 400; frame++) {
      for (const eid of late.splice(0)) if (entityExists(world, eid)) share(eid)
      for (let edit = 0; edit < 6; edit++) {
        const [eid, other] = [random.pick(getAllEntities(world)), random.pick(getAllEntities(world))]
        // Few distinct values, so that a new entity often shares one with its id's last owner.
        const values = {
          position: [random.pick([0, 1]), 1.5, 0],
          scale: random.pick([undefined, 0.9, 1]),
          angle: random.pick([0, 1]),
        }
        const kind = eid ? random.between(0, 10) : 0
        if (kind < 3)
          late.push(
            server.spawn(
              { ...values, parent: other },
              kind < 1 ? { RotationEulerXYZ: [1, 0, 0], RotationPivot: [0, 1, 0], CompositeRotation: true } : {},
            ),
          )
        else if (kind < 5.8) removeEntity(world, eid)
        else if (kind < 8) addTransform(world, eid, values)
        else if (!getChildren(world, eid).length && eid !== other) setParent(world, eid, kind < 9.5 ? other : null)
      }
      late = late.filter((eid) => !entityExists(world, eid) || random.chance(0.3) || !share(eid))
      send(() => random.chance(0.5) && client.update())
      const hasArrived = (eid) => !eid || (ids.has(eid) && hasArrived(getParent(world, eid)))
      for (const eid of networked().filter(hasArrived))
        expectClose(client.matrix(ids.get(eid)), server.matrix(eid), 1e-5)
      compared += networked().length
    }
    expect(compared).toBeGreaterThan(2000)
  })
})

test('a client that joins late gets the hierarchy from a snapshot', () => {
  const { server, client, sent, received } = connect({}, false, ['Scale'])
  const child = server.spawn({ position: [1, 0, 0], parent: server.spawn({ scale: 3 }) })
  const ids = createSnapshotDeserializer(
    client.world,
    received.snapshot,
  )(createSnapshotSerializer(server.world, sent.snapshot)())
  client.update()
  expect(client.position(ids.get(child))).toEqual([3, 0, 0])
})

test.each(MODES)('%o: a waiting orphan stays put, says why, and links when its parent comes', (options) => {
  const { world, spawn, update, position, write, Parent } = setUp({ ...options, orphans: 'wait' })
  const child = spawn({ position: [1, 0, 0], parent: spawn({ position: [10, 0, 0] }) })
  update()
  removeEntity(world, 1)
  spawn({ position: [50, 0, 0] })
  update()
  expect([position(child)[0], validateTransforms(world)[0].code]).toEqual([11, 'orphan'])
  write(Parent.value, child, 3)
  update()
  expect([getParent(world, child), explainTransform(world, child).text]).toEqual([null, expect.stringMatching(/waits/)])
  spawn({ position: [20, 0, 0] })
  update()
  expect(position(child)[0]).toBe(21)
})
