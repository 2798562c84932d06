// Two InstancedMeshes, one linked to a query and one to a list. `threeLinks` runs the push.
import { getLinkedEntity, linkInstancedMesh } from 'bitecs-transforms/three'
import { BufferGeometry, InstancedMesh, MeshBasicMaterial } from 'three'
import { expectEqual } from '../../support/equal.js'
import { eidsOf, sorted } from './scene.js'

const createMesh = () => new InstancedMesh(new BufferGeometry(), new MeshBasicMaterial(), 32)
const matrixOf = (mesh, instance) => [...mesh.instanceMatrix.array.subarray(16 * instance, 16 * instance + 16)]

export function instances(scene) {
  const { world, random, Marked } = scene
  const [byQuery, byList] = [createMesh(), createMesh()]
  const numbers = () => [byQuery, byList].map((mesh) => [...mesh.instanceMatrix.array])
  let [hasQuery, listed, beforeRelease] = [false, []]

  function linkQuery() {
    scene.call('linkInstancedMesh', ['Marked'], () => linkInstancedMesh(world, byQuery, { query: [Marked] }))
    hasQuery = true
  }

  function linkList() {
    listed = scene.nodes.filter(() => random.chance(0.4))
    scene.call('linkInstancedMesh', listed, () =>
      linkInstancedMesh(
        world,
        byList,
        listed.map(({ eid }) => eid),
      ),
    )
  }

  function checkQuery() {
    const marked = scene.live.filter(({ isMarked }) => isMarked)
    const eids = Array.from({ length: byQuery.count }, (_, instance) => getLinkedEntity(world, byQuery, instance))
    expectEqual(sorted(eids), eidsOf(marked))
    for (const node of marked)
      scene.expectClose(`The instance of ${node}`, matrixOf(byQuery, eids.indexOf(node.eid)), node.matrix)
  }

  return {
    actions: { instanceQuery: [1, linkQuery], instanceList: [1, linkList] },
    check() {
      if (hasQuery) checkQuery()
      listed.forEach((node, instance) => {
        const matrix = matrixOf(byList, instance)
        expectEqual(getLinkedEntity(world, byList, instance), node.isAlive ? node.eid : null)
        if (!node.isAlive) scene.expectClose(`The axes of the removed ${node}`, matrix.slice(0, 12), Array(12).fill(0))
        else if (!node.isPrefab) scene.expectClose(`The listed instance of ${node}`, matrix, node.matrix)
      })
    },
    releasing: () => (beforeRelease = numbers()),
    released: () => expectEqual(numbers(), beforeRelease),
  }
}
