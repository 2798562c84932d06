// Draws each entity as a box with its axes, a line to its parent, and its pivots. Over a mesh, they are small and on top.
import { hasComponent, type EntityId } from 'bitecs'
import { getParent, getWorldPosition, getWorldScale, transformSystem, type Vector3Component } from 'bitecs-transforms'
import { pushToThreeSystem } from 'bitecs-transforms/three'
import {
  AxesHelper,
  Box3,
  BoxGeometry,
  BufferAttribute,
  BufferGeometry,
  GridHelper,
  Group,
  LineBasicMaterial,
  LineSegments,
  Matrix4,
  Mesh,
  MeshBasicMaterial,
  MeshStandardMaterial,
  Sphere,
  SphereGeometry,
  Vector3,
  type Material,
  type Raycaster,
} from 'three'
import type { Model } from './model.js'

export const PIVOT_COLOURS = { RotationPivot: '#fbbf24', ScalePivot: '#f472b6' }
type Pivot = keyof typeof PIVOT_COLOURS

const vectorOf = ({ x, y, z }: Vector3Component, eid: EntityId): Vector3 => new Vector3(x[eid], y[eid], z[eid])

export class Gizmos {
  readonly group = new Group()
  readonly bounds: Sphere
  private readonly boxes = new Map<EntityId, Mesh>()
  private readonly pivots: { eid: EntityId; kind: Pivot; marker: Mesh }[] = []
  private readonly links: BufferAttribute
  private readonly plain: Material
  private readonly selected: Material

  constructor(private readonly model: Model) {
    const { world, names } = model
    const eids = [...names.keys()]
    pushToThreeSystem(transformSystem(world))
    model.meshes.updateMatrixWorld()
    const extent = new Box3().setFromObject(model.meshes, true)
    const hasMesh = !extent.isEmpty()
    if (!hasMesh) extent.setFromPoints(eids.map((eid) => getWorldPosition(world, eid, new Vector3())))
    this.bounds = extent.getBoundingSphere(new Sphere())
    this.bounds.radius ||= 1
    const onTop = { depthTest: !hasMesh, transparent: hasMesh }
    this.plain = new MeshStandardMaterial({ color: hasMesh ? '#ffffff' : '#7285b3', roughness: 0.55, ...onTop })
    this.selected = new MeshStandardMaterial({ color: '#5eead4', emissive: '#0b3b34', roughness: 0.4, ...onTop })
    // Sized for the scene at hand, whatever its units and however much its root is scaled.
    const scales = eids.map((eid) => Math.abs(getWorldScale(world, eid)[0])).sort((a, b) => a - b)
    const size = this.bounds.radius / (hasMesh ? 50 : 2.5 * Math.cbrt(eids.length))
    const localSize = size / (scales[scales.length >> 1] || 1)
    const box = new BoxGeometry(localSize, localSize, localSize)
    const ball = new SphereGeometry(hasMesh ? size : size / 7)

    for (const eid of eids) {
      const mesh = new Mesh(box, this.plain)
      const axes = new AxesHelper(localSize * (hasMesh ? 2.5 : 1.25)).setColors('#ff5c5c', '#4ade80', '#4d9fff')
      Object.assign(axes.material, onTop)
      mesh.add(axes)
      // An entity has one link, which is for the file's own object.
      mesh.matrixAutoUpdate = false
      this.boxes.set(eid, mesh)
      for (const [kind, color] of Object.entries(PIVOT_COLOURS)) {
        this.pivots.push({
          eid,
          kind: kind as Pivot,
          marker: new Mesh(ball, new MeshBasicMaterial({ color, depthTest: false, transparent: true })),
        })
      }
    }
    this.links = new BufferAttribute(new Float32Array(eids.length * 6), 3)
    const lines = new LineSegments(
      new BufferGeometry().setAttribute('position', this.links),
      new LineBasicMaterial({ color: hasMesh ? '#ffffff' : '#aab8d8', ...onTop }),
    )
    lines.frustumCulled = false
    this.group.add(
      model.meshes,
      lines,
      new GridHelper(this.bounds.radius * 8, 24, '#34405c', '#1b2334'),
      ...this.boxes.values(),
      ...this.pivots.map(({ marker }) => marker),
    )
  }

  pick(ray: Raycaster): EntityId | undefined {
    const [hit] = ray.intersectObjects([...this.boxes.values()], false)
    return [...this.boxes].find(([, mesh]) => mesh === hit?.object)?.[0]
  }

  update(selected: EntityId): void {
    const { world } = this.model
    pushToThreeSystem(world)
    for (const [eid, { matrix }] of this.boxes) matrix.fromArray(this.model.components.LocalToWorld.elements, 16 * eid)
    this.group.updateMatrixWorld(true)
    let at = 0
    for (const [eid, mesh] of this.boxes) {
      mesh.material = eid === selected ? this.selected : this.plain
      for (const end of [mesh, this.boxes.get(getParent(world, eid) ?? eid)!]) {
        this.links.array.set(end.matrixWorld.elements.slice(12, 15), 3 * at++)
      }
    }
    this.links.needsUpdate = true
    for (const { eid, kind, marker } of this.pivots) {
      marker.visible = hasComponent(world, eid, this.model.components[kind])
      if (marker.visible) marker.position.copy(this.pivotOf(eid, kind)).applyMatrix4(this.boxes.get(eid)!.matrixWorld)
    }
  }

  dispose(): void {
    this.group.removeFromParent().traverse((object) => (object as Partial<Mesh>).geometry?.dispose())
  }

  /** In the entity's own space. The rotation pivot is given past the scale, so that is undone. */
  private pivotOf(eid: EntityId, kind: Pivot): Vector3 {
    const { world, components } = this.model
    const { CompositeScale, Scale, NonUniformScale } = components
    const pivot = vectorOf(components[kind], eid)
    if (kind === 'ScalePivot') return pivot
    if (hasComponent(world, eid, CompositeScale))
      return pivot.applyMatrix4(new Matrix4().fromArray(CompositeScale.elements, eid * 16).invert())
    if (hasComponent(world, eid, Scale)) return pivot.divideScalar(Scale.value[eid])
    return hasComponent(world, eid, NonUniformScale) ? pivot.divide(vectorOf(NonUniformScale, eid)) : pivot
  }
}
