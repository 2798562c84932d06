// Tests bounding spheres against four planes at a time. Its twin is ../twin.ts.

import { Id } from '../../../components/ids'
import { matrixAt } from '../../../update/simd/assembly/memory'
import { add, mul, splat } from '../../../update/simd/assembly/vectors'

/** Each plane's normal · the three floats at `vector`. */
// @inline
function dotNormals(planes: usize, vector: usize): v128 {
  const x = mul(v128.load(planes), v128.load32_splat(vector))
  const y = mul(v128.load(planes, 16), v128.load32_splat(vector, 4))
  return add(add(x, y), mul(v128.load(planes, 32), v128.load32_splat(vector, 8)))
}

/** The planes are taken into the entity's space, which is exact under any scale or shear. */
// @inline
function isOutside(planes: usize, matrix: usize, sphere: usize): bool {
  const x = dotNormals(planes, matrix)
  const y = dotNormals(planes, matrix + 16)
  const z = dotNormals(planes, matrix + 32)
  const atOrigin = add(dotNormals(planes, matrix + 48), v128.load(planes, 48))
  const alongXY = add(mul(x, v128.load32_splat(sphere)), mul(y, v128.load32_splat(sphere, 4)))
  const distance = add(add(alongXY, mul(z, v128.load32_splat(sphere, 8))), atOrigin)
  const reach = mul(f32x4.sqrt(add(add(mul(x, x), mul(y, y)), mul(z, z))), v128.load32_splat(sphere, 12))
  return v128.any_true(f32x4.lt(add(distance, reach), splat(0)))
}

export function cull(
  list: usize,
  count: i32,
  spheres: usize,
  planes: usize,
  groups: i32,
  inside: usize,
  outside: usize,
): i32 {
  let found = 0
  for (let index = 0; index < count; index++) {
    const eid = load<i32>(list + (index << 2))
    let group = 0
    while (group < groups && !isOutside(planes + (group << 6), matrixAt(Id.LocalToWorld, eid), spheres + (eid << 4)))
      group++
    if (group == groups) store<i32>(inside + (found++ << 2), eid)
    else store<i32>(outside + ((index - found) << 2), eid)
  }
  return found
}
