import { DataTexture, FloatType, Matrix4, RGBAFormat, type Object3D } from 'three'
import {
  Fn,
  If,
  int,
  mat3,
  normalLocal,
  positionLocal,
  positionPrevious,
  select,
  tangentLocal,
  texture,
  transpose,
  uniform,
  varying,
  vec3,
  vec4,
  velocity,
} from 'three/tsl'
import type { Node, NodeBuilder, Renderer } from 'three/webgpu'
import { POSE_AT } from '../../../../features/crowd/layout.js'
import type { Batch } from '../batch.js'
import { substitute, substituteMatrices } from './matrices.js'
import { findRecord, listOf, readMember, type Index, type Posed } from './pose.js'

/** Where a member's vertices go if this object does not draw it. */
const FAR_AWAY = 1e18

const placeholders: DataTexture[] = []

/** A builder merges nodes that start out with one texture, so each starts with another, and is set before each draw. */
function createTextureNode(index: number): ReturnType<typeof texture> {
  placeholders[index] ??= Object.assign(new DataTexture(new Float32Array(4), 1, 1, RGBAFormat, FloatType), {
    needsUpdate: true,
  })
  return texture(placeholders[index])
}

const place = ({ skin, positionChange }: Posed, position: Node<'vec3'>): Node<'vec4'> => {
  const morphed = vec4(position.add(positionChange), 1)
  return skin ? skin.mul(morphed) : morphed
}

/** What one shader knows of the member that it draws. */
export class MemberNodes {
  readonly tint = varying(vec3(1)) as Node<'vec3'>
  /** Of its world matrix. They take up varyings only in a shader whose fragments read that. */
  private readonly rows = [0, 1, 2].map(() => varying(vec4(0)) as Node<'vec4'>)
  private readonly hasVelocity: boolean
  private readonly page = createTextureNode(0)
  private readonly frame = createTextureNode(1)
  private readonly previous = createTextureNode(2)

  constructor(
    private readonly batch: Batch,
    private readonly object: Object3D,
    builder: NodeBuilder,
  ) {
    substituteMatrices(builder, this.rows)
    const outputs = (builder.renderer as Renderer).getMRT()?.outputNodes ?? {}
    this.hasVelocity = 'velocity' in outputs || Object.values<object>(outputs).includes(velocity)
    if (this.hasVelocity) batch.view.cameras.keepPrevious()
    // Last frame's position is handed over in world space, to save varyings.
    substitute(
      builder,
      (velocity as unknown as Record<string, object>).previousModelWorldMatrix,
      uniform(new Matrix4()),
    )
  }

  /** Does what three.js does to morph and skin a vertex, at the same point. */
  pose(): void {
    const { batch } = this
    const { geometry } = batch.part
    const side = uniform(this.object === batch.plain ? 1 : -1).onObjectUpdate(() => this.setTextures())
    Fn(() => {
      const page = listOf(this.page)
      const record = findRecord(batch, page)
      const posed = readMember(batch, { record, own: page, frame: listOf(this.frame) })
      const look = page(record.add(batch.place.lookAt)).toVar()
      this.tint.assign(look.rgb)
      const transposed = transpose(posed.world).toVar() as unknown as Node<'vec4'>[]
      const isShown = look.w.equal(side)
      this.rows.forEach((row, at) => row.assign(select(isShown, transposed[at], vec4(0, 0, 0, FAR_AWAY))))

      const position = place(posed, positionLocal).toVar()
      positionPrevious.assign(posed.world.mul(position).xyz)
      if (this.hasVelocity) this.placePrevious(int(page(record.add(POSE_AT)).z).toVar())
      positionLocal.assign(position.xyz)
      const turn = (vector: Node<'vec3'>): Node<'vec3'> => (posed.skin ? mat3(posed.skin).mul(vector) : vector)
      if (geometry.hasAttribute('normal')) normalLocal.assign(turn(normalLocal.add(posed.normalChange)))
      if (geometry.hasAttribute('tangent')) tangentLocal.assign(turn(tangentLocal))
    }, 'void')()
  }

  /** A member that the last frame did not draw is taken to stand still. */
  private placePrevious(record: Index): void {
    const { batch } = this
    const isNewFrame = uniform(0).onObjectUpdate(({ frameId }) => Number(batch.view.cameras.isNewIn(frameId)))
    If(record.greaterThanEqual(0).and(isNewFrame.greaterThan(0)), () => {
      const posed = readMember(batch, { record, own: listOf(this.previous) })
      positionPrevious.assign(posed.world.mul(place(posed, positionLocal)).xyz)
    })
  }

  private setTextures(): undefined {
    const { page, previous = page } = this.batch.view.cameras
    this.page.value = this.batch.page.texels.texture
    this.frame.value = page.texels.texture
    this.previous.value = previous.texels.texture
  }
}
