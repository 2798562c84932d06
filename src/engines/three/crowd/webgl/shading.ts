// Poses crowds under WebGLRenderer, by swapping a stand-in for whichever material one of their objects is drawn with.

import type { Material, Mesh, Object3D, WebGLRenderer } from 'three'
import { show } from '../../../../errors/errors.js'
import { warnOnce } from '../../../../errors/notices.js'
import type { Batch } from '../batch.js'
import type { Renderer, Shading } from '../shading.js'
import { patchShader } from './patch.js'
import { createUniforms, readerOf, type Uniforms } from './pose.js'
import { StandIn } from './stand-in.js'

/** One batch's stand-ins. */
class StandIns {
  /** For an object's own materials, which are tinted, and for those of shadow maps and other passes. */
  private readonly tinted = new Map<Material, StandIn>()
  private readonly untinted = new Map<Material, StandIn>()
  private readonly reader: string
  private readonly uniforms: Uniforms

  constructor(readonly batch: Batch) {
    this.reader = readerOf(batch)
    this.uniforms = createUniforms(batch)
    batch.cleanups.push(() =>
      [...this.tinted.keys(), ...this.untinted.keys()].forEach((target) => this.forget({ target })),
    )
  }

  prepare(renderer: WebGLRenderer, object: Mesh, source: Material): Material {
    const { batch, uniforms } = this
    uniforms.crowdPage.value = batch.page.texels.texture
    uniforms.crowdFrame.value = batch.view.cameras.page.texels.texture
    uniforms.crowdSide.value = object === batch.plain ? 1 : -1
    const isOwn = Array.isArray(object.material) ? object.material.includes(source) : object.material === source
    return ((isOwn ? this.tinted : this.untinted).get(source) ?? this.add(source, isOwn)).prepare(renderer)
  }

  private add(source: Material, isTinted: boolean): StandIn {
    const { reader, batch } = this
    const standIn = new StandIn(
      source,
      reader + isTinted,
      (shader) => patchShader(shader, batch.part, reader, isTinted),
      this.uniforms,
    )
    ;(isTinted ? this.tinted : this.untinted).set(source, standIn)
    source.addEventListener('dispose', this.forget)
    return standIn
  }

  private readonly forget = ({ target }: { target: Material }): void => {
    target.removeEventListener('dispose', this.forget)
    for (const standIns of [this.tinted, this.untinted]) {
      standIns.get(target)?.dispose()
      standIns.delete(target)
    }
  }
}

const standInsOf = new WeakMap<Object3D, StandIns>()
const wrapped = new WeakSet<Renderer>()

function warnOfNodes({ view, part }: Batch): void {
  const problem = `WebGLRenderer cannot pose the node material of ${show(part.source.name)}, so it is not drawn`
  warnOnce(view.crowd.registry.parts, 'wrong-renderer', `${problem}. Use WebGPURenderer, or a material without nodes.`)
}

/** Every draw goes through this one method, those of shadow maps and of passes that override all materials too. */
function wrapDraws(renderer: WebGLRenderer): void {
  const draw = renderer.renderBufferDirect.bind(renderer)
  renderer.renderBufferDirect = (camera, scene, geometry, material, object, group): void => {
    const standIns = standInsOf.get(object)
    if (standIns && 'isNodeMaterial' in material) return warnOfNodes(standIns.batch)
    draw(camera, scene, geometry, standIns?.prepare(renderer, object as Mesh, material) ?? material, object, group)
  }
}

export const WEBGL: Shading = {
  renderer: 'WebGLRenderer',
  otherEntry: 'bitecs-transforms/crowd-webgpu',
  oldestRevision: 166,
  adopt(batch) {
    const standIns = new StandIns(batch)
    standInsOf.set(batch.plain, standIns).set(batch.mirrored, standIns)
  },
  prepare(renderer) {
    if (wrapped.has(renderer)) return
    wrapDraws(renderer as unknown as WebGLRenderer)
    wrapped.add(renderer)
  },
}
