import type { Xy } from '../../maths/vectors.js'

/** The parts of a PixiJS `Container` that this package uses. Sprites, graphics and texts are containers. */
export interface PixiContainer {
  readonly label: string
  readonly parent: PixiContainer | null
  readonly children: readonly PixiContainer[]
  readonly position: Xy
  readonly rotation: number
  readonly scale: Xy
  readonly skew: Xy
  readonly pivot: Xy
}

/** The parts of a PixiJS `Particle` that this package uses. */
export interface PixiParticle {
  x: number
  y: number
  rotation: number
  scaleX: number
  scaleY: number
  readonly anchorX: number
}

/** The parts of a PixiJS `ParticleContainer` that this package uses. */
export interface PixiParticleContainer extends PixiContainer {
  removeParticle(...particles: never[]): unknown
  update(): void
}

/** What an entity can be linked to. */
export type PixiObject = PixiContainer | PixiParticle
