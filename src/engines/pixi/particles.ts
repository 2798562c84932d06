import { Flat } from '../links/plane/values.js'
import type { PixiObject, PixiParticle, PixiParticleContainer } from './objects.js'

/** What every real `ParticleContainer` has, beyond what its type says here. */
interface ParticleContainer extends PixiParticleContainer {
  readonly _properties: Record<'position' | 'rotation' | 'vertex', { readonly dynamic: boolean }>
  removeParticle(particle: PixiParticle): unknown
}

/** Far outside any view, and within float32. */
const FAR_AWAY = 1e30

/** A particle does not know its container, so the user names it. */
export const containersOfParticles = new WeakMap<PixiObject, PixiParticleContainer>()

export const isParticle = (object: PixiObject): object is PixiParticle => 'anchorX' in object

export function readParticle(particle: PixiParticle, out: Float64Array): void {
  out[Flat.X] = particle.x
  out[Flat.Y] = particle.y
  out[Flat.Rotation] = particle.rotation
  out[Flat.ScaleX] = particle.scaleX
  out[Flat.ScaleY] = particle.scaleY
  for (let at: number = Flat.SkewX; at < Flat.Length; at++) out[at] = 0
}

export function writeParticle(
  particle: PixiParticle,
  container: PixiObject | null,
  values: Float64Array,
  old: Float64Array,
): void {
  particle.x = values[Flat.X]
  particle.y = values[Flat.Y]
  particle.rotation = values[Flat.Rotation]
  particle.scaleX = values[Flat.ScaleX]
  particle.scaleY = values[Flat.ScaleY]
  if (!container) return
  // A container uploads what is not dynamic only when it is told to.
  const { position, rotation, vertex } = (container as ParticleContainer)._properties
  const isResized = values[Flat.ScaleX] !== old[Flat.ScaleX] || values[Flat.ScaleY] !== old[Flat.ScaleY]
  const isTurned = values[Flat.Rotation] !== old[Flat.Rotation]
  if (!position.dynamic || (isTurned && !rotation.dynamic) || (isResized && !vertex.dynamic))
    (container as ParticleContainer).update()
}

export function removeParticle(particle: PixiParticle): void {
  const container = containersOfParticles.get(particle) as ParticleContainer | undefined
  if (container) container.removeParticle(particle)
  else Object.assign(particle, { x: FAR_AWAY, scaleX: 0, scaleY: 0 })
}

/** Whether the container, if it is known, uploads positions and rotations by itself. */
export function uploadsPlaces(container: PixiObject | null): boolean {
  const properties = (container as ParticleContainer | null)?._properties
  return !properties || (properties.position.dynamic && properties.rotation.dynamic)
}
