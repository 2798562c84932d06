import { mat4, vec3 } from 'gl-matrix'
import { has, lowestBit, SHAPES } from '../components/catalog.js'
import { Id, INNER_STAGES, Stage } from '../components/ids.js'
import { selectInputs, WRITERS } from '../components/rules.js'
import { diagonalOf, isAxisAligned, readAxis, rotationOfMatrix } from '../maths/axes.js'
import { newMatrix, newQuaternion, newVector } from '../maths/scratch.js'
import type { Inputs } from '../systems/factors.js'
import { FORMULAS } from '../systems/formulas.js'

type Numbers = ArrayLike<number> | undefined

/** The components that an entity is to get, evaluated by the systems' own formulas. */
export class Blueprint implements Inputs {
  mask = 0
  readonly values = new Map<Id, Float64Array>()

  /** Always Translation and Rotation, and a scale only if it is not 1. */
  static fromTrs(position: Numbers, rotation: Numbers, scale: Numbers): Blueprint {
    const blueprint = new Blueprint().set(Id.Translation, position).set(Id.Rotation, rotation)
    return blueprint.setUnlessIdentity(scale?.length === 1 ? Id.Scale : Id.NonUniformScale, scale)
  }

  /** Exact for any matrix: what translation, rotation and scale cannot hold goes into CompositeScale. */
  static fromMatrix(matrix: Float64Array, rotation = rotationOfMatrix(newQuaternion(), matrix)): Blueprint {
    const position = readAxis(newVector(), matrix, 3)
    const rest = newMatrix()
    mat4.transpose(rest, mat4.fromQuat(rest, rotation))
    mat4.translate(rest, rest, vec3.negate(newVector(), position))
    mat4.multiply(rest, rest, matrix)
    if (!isAxisAligned(rest)) return Blueprint.fromTrs(position, rotation, undefined).set(Id.CompositeScale, rest)
    return Blueprint.fromTrs(position, rotation, diagonalOf(rest).map(Math.fround))
  }

  set(id: Id, value: ArrayLike<number> = SHAPES[id].identity): this {
    this.mask |= 1 << id
    this.values.set(id, new Float64Array(value))
    return this
  }

  /** `output` is the composite without which the component would not count. */
  setUnlessIdentity(id: Id, value: Numbers, output?: Id): this {
    if (!value || SHAPES[id].identity.every((identity, index) => value[index] === identity)) return this
    if (output) this.set(output)
    return this.set(id, value)
  }

  delete(id: Id): void {
    this.mask &= ~(1 << id)
    this.values.delete(id)
  }

  has(id: Id): boolean {
    return has(this.mask, id)
  }

  read(id: Id): Float64Array {
    const value = this.values.get(id)!
    const writers = WRITERS[id] & INNER_STAGES
    const reads = writers && selectInputs(lowestBit(writers), this.mask)
    if (reads) FORMULAS[lowestBit(writers)](value, reads, this)
    return value
  }

  /** Adjusts Translation so that the local matrix has the same origin as `matrix`. */
  moveOriginTo(matrix: Float64Array): void {
    const [actual, translation] = [this.localMatrix(), this.read(Id.Translation)]
    for (let axis = 0; axis < 3; axis++) translation[axis] += matrix[12 + axis] - actual[12 + axis]
  }

  localMatrix(): Float64Array {
    const local = newMatrix()
    FORMULAS[Stage.TrsToLocalToParent](local, selectInputs(Stage.TrsToLocalToParent, this.mask), this)
    return local
  }
}
