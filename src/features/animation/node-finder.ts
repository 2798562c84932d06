import { nameOf } from './clip.js'

/** three.js's loaders rewrite names like this, so a clip and a rig may spell one name differently. */
export const plainName = (name: string): string => name.replace(/\s/g, '_').replace(/[[\].:/]/g, '')

/** Mixamo's namespace is known even where a loader or an exporter has dropped or replaced its colon. */
function withoutNamespace(name: string): string {
  const start = Math.max(name.lastIndexOf(':'), name.lastIndexOf('|')) + 1
  return plainName(name.slice(start).replace(/^mixamorig\d*_?/i, ''))
}

/** Finds a track's target in a list of source nodes. */
export class NodeFinder {
  private readonly indexOf = new Map<unknown, number>()
  /** By a name without its namespace: the nodes that have it. */
  private readonly namesakes = new Map<string, number[]>()

  constructor(nodes: readonly unknown[]) {
    const names = nodes.map((node) => nameOf(node as object) || undefined)
    const uuids = nodes.map((node) => (node as { uuid?: string }).uuid)
    for (const keys of [nodes, names, uuids, names.map((name) => name && plainName(name))]) {
      for (const [node, key] of keys.entries())
        if (key !== undefined && !this.indexOf.has(key)) this.indexOf.set(key, node)
    }
    for (const [node, name] of names.entries()) {
      const bare = name && this.indexOf.get(name) === node && withoutNamespace(name)
      if (!bare) continue
      if (!this.namesakes.has(bare)) this.namesakes.set(bare, [])
      this.namesakes.get(bare)!.push(node)
    }
  }

  /** The node itself, or else the first with its name. */
  findExactly(target: object | string): number | undefined {
    // In three.js, a track with no name drives the root.
    if (target === '') return 0
    const name = nameOf(target)
    return (
      this.indexOf.get(target) ?? (name ? (this.indexOf.get(name) ?? this.indexOf.get(plainName(name))) : undefined)
    )
  }

  /** Or else the node with that name in another namespace, unless there are several to guess between. */
  find(target: object | string): number | undefined {
    const exact = this.findExactly(target)
    if (exact !== undefined) return exact
    const bare = withoutNamespace(nameOf(target) ?? '')
    const namesakes = this.namesakes.get(bare) ?? []
    // Beside a joint in a namespace, a node in none is likelier a mesh.
    const likely = namesakes.length > 1 ? namesakes.filter((node) => node !== this.indexOf.get(bare)) : namesakes
    return likely.length === 1 ? likely[0] : undefined
  }
}
