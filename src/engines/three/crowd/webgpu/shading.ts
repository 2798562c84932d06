// Poses crowds under WebGPURenderer.
//
// NodeMaterial builds every shader, those of shadow maps and of passes that override all materials too, and has no hook
// for an object. So four of its methods are wrapped, once. They do nothing new for any object but a crowd's.

import type { Mesh, Object3D } from 'three'
import { diffuseColor, vec4 } from 'three/tsl'
import { NodeMaterial, type Node, type NodeBuilder } from 'three/webgpu'
import type { Batch } from '../batch.js'
import type { Shading } from '../shading.js'
import { MemberNodes } from './member-nodes.js'

const batchOf = new WeakMap<Object3D, Batch>()
const memberOf = new WeakMap<NodeBuilder, MemberNodes>()
let isWrapped = false

/** Only an object's own materials are tinted. The renderer may have made a node material of one, with the same uuid. */
function tintFor({ uuid }: NodeMaterial, builder: NodeBuilder): Node<'vec3'> | undefined {
  const member = memberOf.get(builder)
  return member && [(builder.object as Mesh).material].flat().some((own) => own.uuid === uuid) ? member.tint : undefined
}

function wrapNodeMaterial(): void {
  const { prototype } = NodeMaterial
  const { setup, setupPosition, setupDiffuseColor, setupOutput } = prototype
  prototype.setup = function (builder): void {
    const batch = batchOf.get(builder.object)
    if (batch) memberOf.set(builder, new MemberNodes(batch, builder.object, builder))
    setup.call(this, builder)
  }
  prototype.setupPosition = function (builder): Node {
    memberOf.get(builder)?.pose()
    return setupPosition.call(this, builder)
  }
  prototype.setupDiffuseColor = function (builder): void {
    setupDiffuseColor.call(this, builder)
    const tint = tintFor(this, builder)
    if (tint) diffuseColor.rgb.mulAssign(tint)
  }
  prototype.setupOutput = function (builder, output): Node {
    // Such a material has no diffuse colour.
    const tint = this.fragmentNode && !('isOutputStructNode' in output) && tintFor(this, builder)
    return setupOutput.call(this, builder, tint ? vec4(output as Node<'vec4'>).mul(vec4(tint, 1)) : output)
  }
}

export const WEBGPU: Shading = {
  renderer: 'WebGPURenderer',
  otherEntry: 'bitecs-transforms/crowd',
  oldestRevision: 182,
  adopt(batch) {
    if (!isWrapped) wrapNodeMaterial()
    isWrapped = true
    for (const object of [batch.plain, batch.mirrored]) {
      batchOf.set(object, batch)
      // The renderer shares a shader between like objects, unless they have a count. It draws the geometry's.
      object.count = 2
    }
  },
}
