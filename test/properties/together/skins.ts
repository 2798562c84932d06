// Skins, which have room of their own and so are never refused, and the views that a user keeps of them.
import {
  addSkin,
  getSkinBuffer,
  getSkinMatrices,
  getSkinOffset,
  removeSkin,
  setSkinCulled,
  skinMatrixSystem,
} from 'bitecs-transforms/skinning'
import { product, translation } from '../../../conformance/matrices.js'
import { expectEqual } from '../../support/equal.js'

const BINDS = [translation([0, -1, 0]), translation([2, 0, 1])]

export function skins(scene) {
  const { world, random } = scene
  /** By node. `palette` has the matrices that the model is sure of. */
  const skins = new Map()
  /** Views of skins that have gone, each with the numbers that it must keep. */
  const oldViews = []

  function drop(node) {
    const view = skins.get(node)?.view
    if (view) oldViews.push([view, [...view]])
    skins.delete(node)
  }

  function add() {
    const node = scene.pick()
    if (!node) return false
    const joints = Array.from({ length: random.pick([1, 2, 3]) }, () =>
      scene.pick((joint) => node.isPrefab || !joint.isPrefab),
    )
    const binds = joints.map(() => random.pick(BINDS))
    const definition = { joints: joints.map(({ eid }) => eid), inverseBindMatrices: binds }
    const { view } = skins.get(node) ?? {}
    const keepsView = view?.length === 16 * joints.length && !node.isPrefab
    if (view && !keepsView) scene.allowedWarnings.add('stale-view')
    scene.call('addSkin', [node, joints], () => addSkin(world, node.eid, definition))
    if (!keepsView) drop(node)
    skins.set(node, { joints, binds, palette: [], view: keepsView ? view : undefined })
  }

  const onSkin = (name, call, model) => () => {
    const node = scene.pick((each) => skins.has(each))
    if (!node) return false
    scene.call(name, [node], () => call(node.eid, skins.get(node)))
    model?.(node)
  }

  function checkSkin(node, skin) {
    if (node.isPrefab || skin.isCulled) return void (skin.palette = [])
    const start = 16 * getSkinOffset(world, node.eid)
    const actual = getSkinBuffer(world).subarray(start, start + 16 * skin.joints.length)
    if (skin.view) expectEqual([...skin.view], [...actual])
    skin.joints.forEach((joint, at) => {
      // A joint that is removed or a prefab keeps its last matrix.
      if (joint.isAlive && !joint.isPrefab) skin.palette[at] = product(joint.matrix, skin.binds[at])
      if (!skin.palette[at]) return
      scene.expectClose(
        `Joint ${joint} in the skin of ${node}`,
        actual.subarray(16 * at, 16 * at + 16),
        skin.palette[at],
      )
      scene.count('palette')
    })
  }

  return {
    actions: {
      addSkin: [4, add],
      removeSkin: [1, onSkin('removeSkin', (eid) => removeSkin(world, eid), drop)],
      cullSkin: [
        1,
        onSkin('toggle setSkinCulled', (eid, skin) => setSkinCulled(world, eid, (skin.isCulled = !skin.isCulled))),
      ],
      viewSkin: [2, onSkin('getSkinMatrices', (eid, skin) => (skin.view = getSkinMatrices(world, eid)))],
    },
    mustSee: ['palette'],
    removed(node) {
      if ([...skins.values()].some(({ joints }) => joints.includes(node))) scene.allowedWarnings.add('removed-joint')
      drop(node)
    },
    /** A snapshot brings its own LocalToWorld, which stands if the joint is a prefab. */
    restored(node) {
      for (const { joints, palette } of skins.values())
        joints.forEach((joint, at) => joint === node && delete palette[at])
    },
    /** A live copy cannot have a prefab as a joint. */
    forbidsClone: (sources) =>
      sources.some((node) =>
        skins.get(node)?.joints.some((joint) => joint.isAlive && joint.isPrefab && !sources.includes(joint)),
      ),
    cloned(copies) {
      for (const [source, copy] of copies) {
        if (!skins.has(source)) continue
        const { joints, binds } = skins.get(source)
        skins.set(copy, { joints: joints.map((joint) => copies.get(joint) ?? joint), binds, palette: [] })
      }
    },
    draw: () => skinMatrixSystem(world),
    check() {
      for (const [node, skin] of skins) checkSkin(node, skin)
      for (const [view, numbers] of oldViews) expectEqual([...view], numbers)
    },
  }
}
