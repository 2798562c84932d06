import { addEntity, addPrefab, removeEntity } from 'bitecs'
import { addTransform, cloneHierarchy, removeHierarchy } from 'bitecs-transforms'
import { convertGltf } from 'bitecs-transforms/gltf'
import * as skinning from 'bitecs-transforms/skinning'
import { convertThree } from 'bitecs-transforms/three'
import { Bone, Group, Skeleton, SkinnedMesh } from 'three'
import { translation } from '../../../conformance/matrices.js'
import { createSkinnedGltf } from '../../support/skinned-gltf.js'
import { seededRandom } from '../../support/seeds.js'
import { expectClose, MODES, setUp } from '../../support/world.js'

const { addSkin, getSkinBuffer, getSkinMatrices, getSkinOffset, removeSkin, setSkinCulled, skinMatrixSystem } = skinning

describe.each(MODES)('$backend, $changeDetection', (options) => {
  function setUpSkins(more) {
    const scene = setUp({ ...options, ...more })
    return {
      ...scene,
      frame: () => skinMatrixSystem(scene.update()),
      xs: (eid) => [...getSkinMatrices(scene.world, eid)].filter((_, at) => at % 16 === 12),
      /** A skinned root with `count` joints under it, at x = 1, 2, … */
      character(count) {
        const root = scene.spawn()
        addSkin(scene.world, root, {
          joints: Array.from({ length: count }, (_, index) =>
            scene.spawn({ position: [index + 1, 0, 0], parent: root }),
          ),
        })
        return root
      },
    }
  }

  test("a converted three.js skin, and its clone, match the Skeleton's own matrices", () => {
    const { world, frame, write, Translation } = setUpSkins()
    const random = seededRandom(7)
    const [root, mesh] = [new Group(), new SkinnedMesh()]
    const bones = []
    const pose = (bone) => [
      bone.position.set(...random.vector()),
      bone.quaternion.set(...random.quaternion()),
      bone.scale.set(...random.scale()),
    ]
    while (bones.length < 40) bones.push((random.pick(bones) ?? root).add(new Bone()).children.at(-1))
    bones.forEach(pose)
    root.add(mesh).updateMatrixWorld()
    mesh.bind(new Skeleton(bones))
    bones.forEach(pose)
    const wanted = () => (root.updateMatrixWorld(), mesh.skeleton.update(), [...mesh.skeleton.boneMatrices])

    const entities = convertThree(world, root)
    const [eid] = skinning.addThreeSkins(world, entities)
    const clones = cloneHierarchy(world, entities.get(root))
    const before = wanted()
    write(Translation.x, clones.get(entities.get(bones[1])), (bones[1].position.x = 9))
    frame()
    expectClose(getSkinBuffer(world), [...before, ...wanted()])
    expect([getSkinOffset(world, eid), getSkinOffset(world, clones.get(eid))]).toEqual([0, 40])
    expect(() => skinning.addThreeSkins(world, convertThree(world, mesh))).toThrow(/was not converted/)
  })

  test('a glTF skin is read from a data URI or from given bytes', () => {
    const { world, frame } = setUpSkins()
    const { json, bytes } = createSkinnedGltf()
    const external = { ...json, buffers: [{ uri: 'scene.bin' }] }
    const eids = [
      skinning.addGltfSkins(world, json, convertGltf(world, json)),
      skinning.addGltfSkins(world, external, convertGltf(world, external), [bytes]),
    ]
    frame()
    for (const [eid] of eids)
      expectClose(getSkinMatrices(world, eid), [...translation([5, 0, 0]), ...translation([5, 0, 0])])
    expect(() => skinning.addGltfSkins(world, external, convertGltf(world, external))).toThrow(
      /"scene.bin".* pass it to addGltfSkins/,
    )
  })

  test('still and culled skins are not computed, and are right when next needed', () => {
    const { world, frame, update, write, xs, character, Translation } = setUpSkins()
    const [still, culled, moving] = [character(2), character(2), character(2)]
    frame()
    getSkinMatrices(world, still)[12] = -1
    setSkinCulled(world, culled, true)
    for (const root of [culled, moving]) write(Translation.x, root, 10)
    update()
    frame()
    expect([still, culled, moving].map(xs)).toEqual([
      [-1, 2],
      [1, 2],
      [11, 12],
    ])
    setSkinCulled(world, culled, false)
    frame()
    expect(xs(culled)).toEqual([11, 12])
  })

  test('in a crowd that is culled and replaced at random, only visible skins follow their joints', () => {
    const { world, frame, write, xs, character, Translation } = setUpSkins()
    const random = seededRandom(3)
    const join = () => ({ root: character(2), x: 0, isCulled: false })
    const crowd = Array.from({ length: 70 }, join)
    for (let step = 1; step <= 20; step++) {
      const leaver = random.pick(crowd)
      removeHierarchy(world, leaver.root)
      Object.assign(leaver, join())
      for (const member of crowd.filter((other) => step > 1 && other !== leaver)) {
        if (random.pick([true, false])) write(Translation.x, member.root, (member.x = step))
        setSkinCulled(world, member.root, (member.isCulled = random.pick([true, false])))
      }
      frame()
      for (const member of crowd) if (!member.isCulled) member.shown = [member.x + 1, member.x + 2]
      expect(crowd.map(({ root }) => xs(root))).toEqual(crowd.map(({ shown }) => shown))
    }
  })

  test('freed room is merged and used again, and offsets hold', () => {
    const { world, frame, xs, character, warnings } = setUpSkins({ jointCapacity: 10 })
    const [a, b, c, d] = [character(2), character(2), character(2), character(2)]
    expect(() => character(3)).toThrow(/no room for 3 more joints. Raise jointCapacity/)
    removeHierarchy(world, a)
    removeSkin(world, c)
    removeEntity(world, b)
    const large = character(6)
    frame()
    expect([getSkinOffset(world, large), getSkinOffset(world, d), xs(d), warnings]).toEqual([0, 6, [1, 2], []])
    for (const eid of [d, large]) removeSkin(world, eid)
    expect(getSkinBuffer(world)).toHaveLength(0)
  })

  test("a removed joint warns once, and never shows its id's next owner", () => {
    const { world, spawn, frame, write, xs, character, warnings, Translation } = setUpSkins()
    const root = character(2)
    frame()
    removeEntity(world, 2)
    expect(spawn({ position: [99, 0, 0] })).toBe(2)
    const other = addEntity(world)
    addSkin(world, other, { joints: [2] })
    write(Translation.x, root, 10)
    frame()
    frame()
    expect([xs(root), xs(other), warnings]).toMatchObject([
      [1, 12],
      [99],
      [{ code: 'removed-joint', entities: [root, 2] }],
    ])
  })

  test("a prefab's skin passes to its copies", () => {
    const { world, frame, xs } = setUpSkins()
    const [root, joint] = [addPrefab(world), addPrefab(world)]
    addTransform(world, joint, { position: [4, 0, 0], parent: root })
    addSkin(world, root, { joints: [joint], inverseBindMatrices: [translation([-1, 0, 0])] })
    const clone = cloneHierarchy(world, root).get(root)
    frame()
    expect([xs(clone), getSkinBuffer(world).length]).toEqual([[3], 16])
  })
})

test('bad skins are refused', () => {
  const { world, spawn } = setUp()
  const eid = spawn()
  expect(() => addSkin(world, eid, { joints: [eid, 9] })).toThrow(/Entity 9 does not exist/)
  expect(() => addSkin(world, eid, { joints: [] })).toThrow(/at least one entity/)
  expect(() => addSkin(world, eid, { joints: [eid], inverseBindMatrices: new Float32Array(32) })).toThrow(
    /must be 16 numbers/,
  )
  expect(() => getSkinMatrices(world, eid)).toThrow(/has no skin/)
})
