import { nameOf } from './clip.js'

/** three.js's loaders rewrite names like this, so a clip and a rig may spell one name differently. */
export const plainName = (name: string): string => name.replace(/\s/g, '_').replace(/[[\].:/]/g, '')

/** Finds a track's target in a list of source nodes: the node itself, or else the first with its name. */
export class NodeFinder {
  private readonly indexOf = new Map<unknown, number>()

  constructor(nodes: readonly unknown[]) {
    const names = nodes.map((node) => nameOf(node as object) || undefined)
    const uuids = nodes.map((node) => (node as { uuid?: string }).uuid)
    for (const keys of [nodes, names, uuids, names.map((name) => name && plainName(name))]) {
      for (const [node, key] of keys.entries())
        if (key !== undefined && !this.indexOf.has(key)) this.indexOf.set(key, node)
    }
  }

  find(target: object | string): number | undefined {
    // In three.js, a track with no name drives the root.
    if (target === '') return 0
    const name = nameOf(target)
    return (
      this.indexOf.get(target) ?? (name ? (this.indexOf.get(name) ?? this.indexOf.get(plainName(name))) : undefined)
    )
  }
}
