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
import { boundsOf } from '../../../features/culling/bounds.js'
import { stateOfCrowd, type Crowd } from './crowds.js'
import type { Member } from './member.js'
import { forEachInfluence, type Part } from './model.js'
import { crowdsOf } from './registry.js'

/** Where a ray meets a member. */
export interface CrowdHit {
  readonly member: EntityId
  /** The entity of the mesh. */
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
    probes.set(part, new Mesh(geometry, part.source.material))
  }
  return probes.get(part)!
}

/** Does what the shaders do. `record` starts at the member's. */
function pose(part: Part, record: Float32Array, palette: Matrix4[]): Mesh {
  const probe = probeOf(part)
  const { position } = probe.geometry.attributes
  const { count = 0, deltas = [] } = part.morphs ?? {}
  const side = record[4 * part.lookAt + 3]
  const [rest, term, posed] = [new Vector3(), new Vector3(), new Vector3()]
  const addInfluence = (slot: number, weight: number): void =>
    void posed.addScaledVector(term.copy(rest).applyMatrix4(palette[slot]), weight)
  for (let vertex = 0; vertex < position.count; vertex++) {
    rest.fromBufferAttribute(part.geometry.attributes.position, vertex)
    for (let target = 0; target < count; target++) {
      rest.addScaledVector(term.fromArray(deltas, 8 * (vertex * count + target)), record[4 * part.weightsAt + target])
    }
    posed.set(0, 0, 0)
    forEachInfluence(part, vertex, addInfluence)
    position.setXYZ(vertex, side * posed.x, posed.y, posed.z)
  }
  probe.matrixWorld.makeScale(side, 1, 1)
  probe.geometry.computeBoundingSphere()
  return probe
}

function heaviestSlot(part: Part, vertices: number[]): number {
  const totals = new Map<number, number>()
  for (const vertex of vertices)
    forEachInfluence(part, vertex, (slot, weight) => totals.set(slot, (totals.get(slot) ?? 0) + weight))
  return [...totals].sort((a, b) => b[1] - a[1])[0][0]
}

function castAt(member: Member, raycaster: Raycaster, hits: CrowdHit[]): void {
  const { layout, records, live } = member.crowd
  records.write(member, live.length)
  const record = records.floats.subarray(4 * live.length * layout.recordTexels)
  const palette = layout.slots.map((_, slot) => new Matrix4().fromArray(record, 4 * layout.paletteAt + 16 * slot))
  for (const part of layout.parts) {
    if (!part.source.isMesh || record[4 * part.lookAt + 3] === 0 || !part.source.layers.test(raycaster.layers)) continue
    const probe = pose(part, record, palette)
    const found: Intersection[] = []
    probe.raycast(raycaster, found)
    for (const { distance, point, face, faceIndex } of found) {
      const { a, b, c, normal } = face!
      hits.push({
        member: member.root,
        node: member.eids[part.node],
        joint: member.joints[heaviestSlot(part, [a, b, c])],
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
  const { members } = stateOfCrowd(world, crowd)
  if (!raycaster?.ray) throw new TransformError('bad-value', `Pass raycastCrowd a Raycaster, not ${show(raycaster)}.`)
  const { worlds, parts } = crowdsOf(world)
  const { spheres } = boundsOf(world)
  const [inverse, ray, sphere] = [new Matrix4(), new Ray(), new Sphere()]
  const hits: CrowdHit[] = []
  for (const [root, member] of members) {
    if (parts.entities.isPrefab(root)) continue
    ray.copy(raycaster.ray).applyMatrix4(inverse.fromArray(worlds, 16 * root).invert())
    sphere.center.fromArray(spheres, 4 * root)
    sphere.radius = spheres[4 * root + 3]
    if (ray.intersectsSphere(sphere)) castAt(member, raycaster, hits)
  }
  return hits.sort((a, b) => a.distance - b.distance)
}
