import type { EntityId, World } from 'bitecs'
import {
  BufferAttribute,
  BufferGeometry,
  Matrix4,
  Mesh,
  Ray,
  Sphere,
  Vector3,
  type Intersection,
  type Raycaster,
} from 'three'
import { show, TransformError } from '../../../errors/errors.js'
import { MATRIX_TEXELS } from '../../../features/crowd/format.js'
import { chooseLevel, isChosen } from '../../../features/crowd/levels.js'
import type { Member } from '../../../features/crowd/member.js'
import { crowdsOf } from '../../../features/crowd/registry.js'
import { boundsOf } from '../../../features/culling/bounds.js'
import { viewOf, type Crowd } from './crowds.js'
import { forEachInfluence, type Part } from './model.js'
import type { ThreeView } from './view.js'

/** Where a ray meets a member. */
export interface CrowdHit {
  readonly member: EntityId
  /** The entity of the mesh. Here and in `joint`, a lean member gives the nearest socket at or above it, or else itself. */
  readonly node: EntityId
  /** The bone that moves the triangle most, or `node` if the mesh is rigid. */
  readonly joint: EntityId
  readonly distance: number
  /** In world space, as is the triangle's `normal`. */
  readonly point: Vector3
  readonly normal: Vector3
  readonly faceIndex: number
}

/** Per part: a plain mesh that is given a member's posed vertices, so that three.js can test its triangles. */
const probes = new WeakMap<Part, Mesh>()

function probeOf(part: Part): Mesh {
  if (!probes.has(part)) {
    const { index, groups, drawRange, attributes } = part.geometry
    const geometry = Object.assign(new BufferGeometry(), { index, groups, drawRange })
    geometry.setAttribute('position', new BufferAttribute(new Float32Array(3 * attributes.position.count), 3))
    probes.set(part, new Mesh(geometry))
  }
  return probes.get(part)!
}

/** Does what the shaders do. `palette` is in world space, and `side` is −1 for a mirrored part. */
function pose(
  part: Part,
  palette: readonly Matrix4[],
  weights: ArrayLike<number>,
  side: number,
  origin: Vector3,
): Mesh {
  const probe = probeOf(part)
  const { position } = probe.geometry.attributes
  const { count = 0, deltas = [] } = part.morphs ?? {}
  const [rest, term, posed] = [new Vector3(), new Vector3(), new Vector3()]
  const addInfluence = (slot: number, weight: number): void =>
    void posed.addScaledVector(term.copy(rest).applyMatrix4(palette[slot]), weight)
  for (let vertex = 0; vertex < position.count; vertex++) {
    rest.fromBufferAttribute(part.geometry.attributes.position, vertex)
    for (let target = 0; target < count; target++) {
      rest.addScaledVector(term.fromArray(deltas, 8 * (vertex * count + target)), weights[target] ?? 0)
    }
    posed.set(0, 0, 0)
    forEachInfluence(part, vertex, addInfluence)
    // The vertices are float32, so they are kept near 0.
    posed.sub(origin)
    position.setXYZ(vertex, side * posed.x, posed.y, posed.z)
  }
  probe.matrixWorld.makeScale(side, 1, 1).setPosition(origin)
  probe.geometry.computeBoundingSphere()
  return probe
}

function heaviestSlot(part: Part, vertices: number[]): number {
  const totals = new Map<number, number>()
  for (const vertex of vertices)
    forEachInfluence(part, vertex, (slot, weight) => totals.set(slot, (totals.get(slot) ?? 0) + weight))
  return [...totals].sort((a, b) => b[1] - a[1])[0][0]
}

/** The member's exact pose, as world matrices. It is also left in the crowd's spare palette. */
function findPalette(member: Member, toWorld: Matrix4): Matrix4[] {
  const { palettes, poser, model, isLean } = member.crowd
  const { animator, withAngles } = member
  if (isLean)
    palettes.ofClips(palettes.spareAddress, poser!, animator?.playbacks ?? [], withAngles, animator?.rootMotion)
  const isInModelSpace = isLean || palettes.ofEntities(palettes.spareAddress, member)
  return model.slots.map((_, slot) => {
    const rows = palettes.spare.subarray(4 * MATRIX_TEXELS * slot, 4 * MATRIX_TEXELS * (slot + 1))
    const matrix = new Matrix4().fromArray([...rows, 0, 0, 0, 1]).transpose()
    return isInModelSpace ? matrix.premultiply(toWorld) : matrix
  })
}

/** The node's entity or, in a lean member, that of the nearest socket above it, or else the member. */
function entityFor(member: Member, node: number): EntityId {
  while (node >= 0 && !member.entityOf(node)) node = member.crowd.model.nodes[node].parent
  return node < 0 ? member.root : member.entityOf(node)
}

function castAt(world: World, view: ThreeView, member: Member, raycaster: Raycaster, hits: CrowdHit[]): void {
  const { layout, palettes } = view.crowd
  const { parts, slots, switches } = view.model
  const { worlds, morphs } = crowdsOf(world)
  if (member.isStale) member.refresh()
  const toWorld = new Matrix4().fromArray(worlds, 16 * member.root)
  const origin = new Vector3().setFromMatrixPosition(toWorld)
  const sign = toWorld.determinant() < 0 ? -1 : 1
  const palette = findPalette(member, toWorld)
  const levels = switches.map((each, at) => {
    const eid = member.entityOf(each.node)
    const place = eid
      ? new Vector3().fromArray(worlds, 16 * eid + 12)
      : new Vector3(...each.origin).applyMatrix4(toWorld)
    return chooseLevel(each, Float64Array.of(place.distanceTo(raycaster.ray.origin)), member.levels[at])
  })
  for (const [index, part] of parts.entries()) {
    const { level, hasOwnWeights, weightsAt } = layout.parts[index]
    const side = member.looks.texels[4 * index + 3] * sign
    const { layers, material } = view.batches[index][side < 0 ? 'mirrored' : 'plain']
    if (!part.source.isMesh || side === 0 || !layers.test(raycaster.layers)) continue
    if (level >= 0 && !isChosen(layout.levels[level], levels)) continue
    const weights = hasOwnWeights ? morphs.of(member.entityOf(part.node)) : palettes.spare.subarray(4 * weightsAt)
    const probe = pose(part, palette, weights, side, origin)
    probe.material = material
    const found: Intersection[] = []
    probe.raycast(raycaster, found)
    for (const { distance, point, face, faceIndex } of found) {
      const { a, b, c, normal } = face!
      hits.push({
        member: member.root,
        node: entityFor(member, part.node),
        joint: entityFor(member, slots[heaviestSlot(part, [a, b, c])].node),
        distance,
        point,
        normal: normal.transformDirection(probe.matrixWorld),
        faceIndex: faceIndex!,
      })
    }
  }
}

/** Where the ray meets the crowd's meshes as the last `transformSystem` posed them, in view or not, nearest first. */
export function raycastCrowd(world: World, crowd: Crowd, raycaster: Raycaster): CrowdHit[] {
  const view = viewOf(world, crowd)
  if (!raycaster?.ray) throw new TransformError('bad-value', `Pass raycastCrowd a Raycaster, not ${show(raycaster)}.`)
  const { worlds, parts } = crowdsOf(world)
  const { spheres } = boundsOf(world)
  const [inverse, ray, sphere] = [new Matrix4(), new Ray(), new Sphere()]
  const hits: CrowdHit[] = []
  for (const [root, member] of view.crowd.members) {
    if (parts.entities.isPrefab(root)) continue
    ray.copy(raycaster.ray).applyMatrix4(inverse.fromArray(worlds, 16 * root).invert())
    sphere.center.fromArray(spheres, 4 * root)
    sphere.radius = spheres[4 * root + 3]
    if (ray.intersectsSphere(sphere)) castAt(world, view, member, raycaster, hits)
  }
  return hits.sort((a, b) => a.distance - b.distance)
}
