// Makes the three.js objects that stand for one part of a model.

import { Line, LineLoop, LineSegments, Mesh, Points, type Material } from 'three'
import type { Part } from './model.js'

const KINDS = [
  ['isLineSegments', LineSegments],
  ['isLineLoop', LineLoop],
  ['isLine', Line],
  ['isPoints', Points],
] as const

/** A crowd has one group. A part from a group with another `renderOrder` is moved by this much for each step of that. */
const GROUP_STEP = 1e6

export function createObject(part: Part, material: Material | Material[], groupOrder: number): Mesh {
  const { source, geometry } = part
  const Kind = KINDS.find(([flag]) => flag in source)?.[1] ?? Mesh
  const { name, castShadow, receiveShadow, customDepthMaterial, customDistanceMaterial } = source
  const object = Object.assign(new (Kind as typeof Mesh)(geometry, material), {
    name,
    castShadow,
    receiveShadow,
    customDepthMaterial,
    customDistanceMaterial,
    userData: { ...source.userData },
    renderOrder: source.renderOrder + GROUP_STEP * (part.groupOrder - groupOrder),
  })
  object.layers.mask = source.layers.mask
  // Each record has its own world matrix, and members are culled one by one.
  object.matrixAutoUpdate = object.matrixWorldAutoUpdate = object.frustumCulled = object.visible = false
  object.raycast = (): void => {}
  return object
}

type Hook = 'onBeforeRender' | 'onAfterRender' | 'onBeforeShadow' | 'onAfterShadow'
type Listener = (...values: never[]) => void

/** Listens to one of the object's hooks, and still lets the user assign to it. */
export function listen(object: Mesh, hook: Hook, ours: Listener): void {
  let current = ours
  Object.defineProperty(object, hook, {
    get: () => current,
    set(theirs: Listener) {
      current = (...values) => {
        ours(...values)
        theirs.apply(object, values)
      }
    },
  })
}
