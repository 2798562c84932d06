import { Arena } from '../../src/memory/arena.js'
import { Growable } from '../../src/memory/growable.js'

const createArena = () => new Arena(new ArrayBuffer(16 + 1024), 16, 1024)
const partOf = (owner, bytes) => owner.build((part) => (part.allocate(bytes, 'a test'), part))

function createList(owner) {
  const list = { bytes: new Uint8Array(0) }
  list.block = new Growable(owner, 'a list', (...place) => (list.bytes = new Uint8Array(...place)))
  return list
}

test('removing an entity frees its parts, and theirs; tables are counted apart', () => {
  const arena = createArena()
  arena.tables.allocate(100, 'a table')
  partOf(partOf(arena.ownerOf(1), 32), 20)
  partOf(arena.ownerOf(2), 16)
  expect(arena.ownedBytes).toBe(80)
  arena.removed(1)
  expect(arena.ownedBytes).toBe(16)
})

test('a build that fails leaves nothing, and its room is zeros again', () => {
  const arena = createArena()
  const build = (part) => [part.floats(128, 'one').fill(1), part.floats(256, 'the other')]
  expect(() => arena.root.build(build)).toThrow(/no room for the other.*featureMemory \(1024\)/)
  expect(arena.root.floats(256, 'all').some(Boolean)).toBe(false)
})

test('a shared part goes with its last holder', () => {
  const arena = createArena()
  const shared = partOf(arena.root, 64)
  for (const eid of [1, 2]) arena.ownerOf(eid).hold(shared)
  expect([1, 2].map((eid) => (arena.removed(eid), arena.ownedBytes))).toEqual([64, 0])
})

test('idle parts are given up as needed, the longest unused first, and held ones never', () => {
  const arena = createArena()
  const released = []
  const parts = [1, 2, 3, 4].map((eid) => {
    const part = partOf(arena.root, 256)
    part.keepWhileIdle()
    part.onRelease(() => released.push(eid))
    arena.ownerOf(eid).hold(part)
    return part
  })
  for (const eid of [1, 3, 2]) arena.removed(eid)
  arena.ownerOf(5).hold(parts[0])
  partOf(arena.root, 256)
  expect(released).toEqual([3])
  expect(() => partOf(arena.root, 512)).toThrow(/no room/)
  expect(released).toEqual([3, 2])
})

test('a list grows to fill the arena, keeps its contents when it cannot, and gives up spare room', () => {
  const arena = createArena()
  const list = createList(arena.root)
  list.block.resize(400)
  list.bytes[399] = 7
  list.block.resize(1024)
  expect(() => list.block.resize(1025)).toThrow(/no room for a list/)
  expect([list.bytes.length, list.bytes[399]]).toEqual([1024, 7])
  list.block.resize(400)
  const other = partOf(arena.root, 624)
  expect([list.bytes.length, list.bytes[399]]).toEqual([400, 7])
  other.release()
  list.block.resize(0)
  expect(arena.ownedBytes).toBe(0)
})
