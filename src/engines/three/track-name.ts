// Splits a three.js track's name as its PropertyBinding does, in time that grows with the name's length and no faster.

interface TrackName {
  /** Empty for the root. */
  readonly node: string
  /** Something that the node has, such as `material` or `bones`, and which of several. */
  readonly object?: string
  readonly objectIndex?: string
  readonly property: string
  readonly propertyIndex?: string
}

/** After a dot, any other word is a part of the node's name. */
const OBJECTS = ['material', 'materials', 'bones', 'map']

/** What comes before the last dot, and what comes after it. */
function splitAtDot(text: string): [before: string, after: string] | undefined {
  const dot = text.lastIndexOf('.')
  return dot < 0 ? undefined : [text.slice(0, dot), text.slice(dot + 1)]
}

/** Such as `Arm.position`, `Body.bones[Arm].scale` or `Face.morphTargetInfluences[smile]`. Nothing if it is none. */
export function parseTrackName(name: string): TrackName | undefined {
  // A bracket before any dot is a part of the node's name.
  const open = name.indexOf('[', name.indexOf('.'))
  const parts = splitAtDot(open < 0 ? name : name.slice(0, open))
  if (!parts) return undefined
  const [path, word] = parts
  // Directories come before a slash or a colon, and three.js ignores them.
  const [head] = path.split('.', 1)
  const node = path.slice(Math.max(head.lastIndexOf('/'), head.lastIndexOf(':')) + 1).replace(/^\.$/, '')
  const close = open < 0 ? -1 : name.lastIndexOf('].')
  if (close > open) {
    const [, property, propertyIndex] = /^([^[]*)(?:\[(.+)\])?$/s.exec(name.slice(close + 2)) ?? []
    return { node, object: word, objectIndex: name.slice(open + 1, close), property, propertyIndex }
  }
  if (open >= 0 && !name.endsWith(']')) return undefined
  const propertyIndex = open < 0 ? undefined : name.slice(open + 1, -1)
  const [owner, object] = splitAtDot(node) ?? []
  if (OBJECTS.includes(object!)) return { node: owner!, object, property: word, propertyIndex }
  return { node, property: word, propertyIndex }
}
