// Checkpoints, saved inside a fixed step as the manual asks, and restored at any time and more than once.
import { Prefab } from 'bitecs'
import { createSnapshotSerializer } from 'bitecs/serialization'
import { getInheritanceComponents } from 'bitecs-transforms/inheritance'
import { restoreSnapshot } from 'bitecs-transforms/replication'

export function snapshots(scene) {
  const { world, real, random, Marked } = scene
  let checkpoint

  function save() {
    let tags
    scene.call('getInheritanceComponents', [], () => (tags = getInheritanceComponents(world)), { takesRoom: true })
    if (!tags) return
    const hasPrefabs = random.chance(0.5)
    const components = [...Object.values(real.components), ...tags, Marked, ...(hasPrefabs ? [Prefab] : [])]
    const records = scene.nodes.map((node) => {
      const { eid, parent, mode, isMarked, isPrefab, values } = node
      const fields = { mode, isMarked, ...(hasPrefabs && { isPrefab }) }
      return { node, eid, parentEid: parent?.eid, fields, values: { ...values } }
    })
    const serialize = createSnapshotSerializer(world, components, new ArrayBuffer(2 ** 15))
    scene.call('save', [{ hasPrefabs }], () => {
      checkpoint = { components, records, bytes: serialize(records.map(({ eid }) => eid)) }
    })
  }

  function restore() {
    const { components, records, bytes } = checkpoint ?? {}
    const kept = records?.filter(({ node }) => node.isAlive)
    if (!checkpoint || !scene.hasRoomFor(records.length - kept.length - 4)) return false
    const ids = new Map(kept.map(({ eid, node }) => [eid, node.eid]))
    scene.call('restoreSnapshot', [...ids], () => restoreSnapshot(world, components, bytes, ids))
    for (const record of records) if (!record.node.isAlive) record.node = scene.add(ids.get(record.eid))
    for (const { node, parentEid, fields, values } of records) {
      const parent = records.find(({ eid }) => eid === parentEid)?.node ?? null
      Object.assign(node, fields, { parent, hasRawParent: false, values: {} })
      for (const name in values) scene.assign(node, name, values[name])
      scene.tell('restored', node)
    }
    if (kept.length < records.length) scene.count('entity made anew')
  }

  return {
    actions: { save: [2, () => (scene.isStepping ? save() : scene.inStep(save))], restore: [3, restore] },
    mustSee: ['entity made anew'],
  }
}
