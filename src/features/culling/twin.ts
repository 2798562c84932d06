// The JavaScript twin of assembly/kernel.ts, a plane at a time.

import { Id } from '../../components/ids.js'
import { matricesOf, type Storage } from '../../memory/storage.js'

export interface CullingKernel {
  /**
   * Sorts a list of entities into two, and returns how many are inside. `outside` may be the list itself. All but the
   * counts are addresses. Planes come in groups of four: four x, four y, four z and four offsets.
   */
  cull(
    list: number,
    count: number,
    spheres: number,
    planes: number,
    groups: number,
    inside: number,
    outside: number,
  ): number
}

export function createCullingTwin(storage: Storage): CullingKernel {
  const floats = new Float32Array(storage.buffer)
  const integers = new Int32Array(storage.buffer)
  const worlds = matricesOf(storage, Id.LocalToWorld)

  function isOutside(plane: number, matrix: number, sphere: number): boolean {
    let distance = floats[plane + 12]
    let squaredScale = 0
    for (let axis = 0; axis < 4; axis++) {
      const at = matrix + 4 * axis
      const along = floats[plane] * worlds[at] + floats[plane + 4] * worlds[at + 1] + floats[plane + 8] * worlds[at + 2]
      distance += axis < 3 ? along * floats[sphere + axis] : along
      if (axis < 3) squaredScale += along * along
    }
    return distance + Math.sqrt(squaredScale) * floats[sphere + 3] < 0
  }

  return {
    cull(list, count, spheres, planes, groups, inside, outside): number {
      let found = 0
      for (let index = 0; index < count; index++) {
        const eid = integers[(list >>> 2) + index]
        let isInside = true
        for (let plane = 0; isInside && plane < 4 * groups; plane++) {
          isInside = !isOutside((planes >>> 2) + 16 * (plane >> 2) + (plane & 3), 16 * eid, (spheres >>> 2) + 4 * eid)
        }
        if (isInside) integers[(inside >>> 2) + found++] = eid
        else integers[(outside >>> 2) + index - found] = eid
      }
      return found
    },
  }
}
