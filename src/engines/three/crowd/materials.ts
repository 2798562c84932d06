// Copies a model's materials, so that each crowd can edit its own.

import type { IUniform, Material, ShaderMaterial } from 'three'

/** By copy: the model's material, if both have one `onBeforeCompile`, which cannot tell them apart. */
export const sharesHookWith = new WeakMap<Material, Material>()

/** A vector, a colour or a matrix. */
interface Editable {
  clone(): Editable
  copy(other: Editable): unknown
  equals(other: Editable): boolean
}

const isEditable = (value: unknown): value is Editable => typeof (value as Editable | null)?.equals === 'function'
const snapshotOf = (value: unknown): unknown => (isEditable(value) ? value.clone() : value)

/** A uniform that takes each new value of the model's, and may be given its own in between. */
function follow(source: ShaderMaterial, name: string): IUniform {
  let seen = snapshotOf(source.uniforms[name].value)
  let own = snapshotOf(seen)
  function update(): void {
    const now: unknown = source.uniforms[name]?.value
    const isAlike = isEditable(now) && isEditable(seen) && now.constructor === seen.constructor
    if (isAlike ? now.equals(seen as Editable) : now === seen) return
    if (isAlike && isEditable(own)) own.copy((seen as Editable).copy(now) as Editable)
    else own = snapshotOf((seen = snapshotOf(now)))
  }
  return {
    get value(): unknown {
      update()
      return own
    },
    set value(value: unknown) {
      update()
      own = value
    },
  }
}

export function copyMaterial(source: Material): Material {
  const copy = source.clone()
  // `clone` leaves behind hooks such as `onBeforeCompile`, and whatever else was added to a material.
  for (const [key, value] of Object.entries(source))
    if (typeof value === 'function' || (!Object.hasOwn(copy, key) && key !== '_listeners'))
      Object.assign(copy, { [key]: value })
  copy.userData = { ...source.userData }
  if (source.defines) copy.defines = { ...source.defines }
  const { uniforms } = source as ShaderMaterial
  for (const name in uniforms) (copy as ShaderMaterial).uniforms[name] = follow(source as ShaderMaterial, name)

  const hook = source.onBeforeCompile
  const knowsMaterial = 'prototype' in hook && /\bthis\b/.test(String(hook))
  if (Object.hasOwn(source, 'onBeforeCompile') && !uniforms && !knowsMaterial) sharesHookWith.set(copy, source)
  return copy
}
