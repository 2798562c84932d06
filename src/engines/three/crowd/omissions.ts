// What three.js would draw of a model, and a crowd does not.

import type { Mesh, Object3D, SkinnedMesh } from 'three'
import { show } from '../../../errors/errors.js'

/** Sprites need the camera, and the rest are drawn as instances already, as are the wide lines of `LineSegments2`. */
function needsOwnDraw(node: Object3D): boolean {
  const isInstanced = 'isInstancedBufferGeometry' in Object((node as Mesh).geometry)
  return isInstanced || ['isInstancedMesh', 'isBatchedMesh', 'isSprite'].some((kind) => kind in node)
}

export function isDrawn(node: Object3D): node is Mesh {
  return !needsOwnDraw(node) && Boolean((node as Mesh).geometry?.attributes.position)
}

export function findOmissions(node: Object3D): string[] {
  const name = `${show(node.name)} (${node.type})`
  if (needsOwnDraw(node)) return [`A crowd does not draw ${name}. Make plain meshes of it.`]
  if ('isLight' in node) return [`A crowd leaves out the light ${name}. Link a light to a member's node instead.`]
  if ('isClippingGroup' in node) return [`A crowd is not clipped by ${name}. Put crowd.object under one instead.`]
  if (!isDrawn(node)) return []
  const omissions: string[] = []
  if (node.geometry.morphAttributes.color)
    omissions.push(`A crowd does not morph the colours of ${name}. Use setNodeTint instead.`)
  if ((node as SkinnedMesh).bindMode === 'detached')
    omissions.push(`A crowd draws the skin of ${name} as attached. Set its bindMode to 'attached'.`)
  return omissions
}
