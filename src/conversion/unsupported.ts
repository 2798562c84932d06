/** Words in the names of Maya's and FBX's attributes that move a node, and Maya's short names for them. */
const MOVES_A_NODE =
  /transl|rotat|scal|shear|pivot|orient|matrix|limit|constraint|lookat|offset|inherit|^(t|r|s|sh|ro|ra|rp|rpt|sp|spt|jo|it|is|ssc|opm)[xyz]?$/i

/** The node's attributes that would move it, and are not in `known`. A geometric transform moves a mesh, not its node. */
export function findUnsupported(node: object, known: readonly string[]): string[] {
  return Object.entries(node).flatMap(([name, value]) => {
    const isSet = Array.isArray(value) ? value.slice(0, 16).some(Boolean) : Boolean(value)
    return isSet && MOVES_A_NODE.test(name) && !known.includes(name) && !name.startsWith('geometric') ? [name] : []
  })
}
