import { addPrefab, removeEntity } from 'bitecs'
import { cloneHierarchy } from 'bitecs-transforms'
import { convertGltf } from 'bitecs-transforms/gltf'
import { addGltfSkins, addSkin, getSkinBuffer, getSkinMatrices, skinMatrixSystem } from 'bitecs-transforms/skinning'
import { BACKENDS, setUp } from '../../support/world.js'

describe.each(BACKENDS)('$backend', (options) => {
  test('skins that do not all fit leave the old ones, and no new ones', () => {
    const { world, update } = setUp({ ...options, jointCapacity: 6 })
    const json = {
      nodes: [{ skin: 0 }, { skin: 0 }, { skin: 1 }, { translation: [1, 0, 0] }, { translation: [2, 0, 0] }],
      skins: [{ joints: [3] }, { joints: [3, 4, 3, 4, 3] }],
    }
    const entities = convertGltf(world, json)
    const [replaced, added, , , old] = entities.values()
    addSkin(world, replaced, { joints: [old] })
    expect(() => addGltfSkins(world, json, entities)).toThrow(/Raise jointCapacity \(6\)/)
    skinMatrixSystem(update())
    expect([getSkinMatrices(world, replaced)[12], getSkinBuffer(world).length]).toEqual([2, 16])
    expect(() => getSkinMatrices(world, added)).toThrow(/no skin/)
  })

  test('a skin that is replaced before the next frame is not blamed for its lost joint', () => {
    const { world, spawn, update, warnings } = setUp(options)
    const [mesh, kept, lost] = [spawn(), spawn(), spawn()]
    addSkin(world, mesh, { joints: [kept, lost] })
    removeEntity(world, lost)
    addSkin(world, mesh, { joints: [kept] })
    skinMatrixSystem(update())
    expect(warnings).toEqual([])
  })

  test("a prefab's skin does not take a removed joint's successor for that joint", () => {
    const { world, spawn, update } = setUp(options)
    const [prefab, joint] = [addPrefab(world), spawn()]
    addSkin(world, prefab, { joints: [joint] })
    removeEntity(world, joint)
    spawn({ position: [99, 0, 0] })
    const copy = cloneHierarchy(world, prefab).get(prefab)
    skinMatrixSystem(update())
    expect(getSkinMatrices(world, copy)[12]).toBe(0)
  })
})
