// Gives an entity what a track needs in order to count, without moving it.
import type { EntityId } from 'bitecs'
import { mat4 } from 'gl-matrix'
import { has, idsIn } from '../../components/catalog.js'
import { Id, Stage } from '../../components/ids.js'
import { eulerOwnerOf, eulerStageOf, RULES } from '../../components/rules.js'
import { Blueprint } from '../../conversion/blueprint.js'
import { warnOnce } from '../../errors/notices.js'
import { assign, assignScale, readTrueValue, type EditingParts } from '../../hierarchy/edits.js'
import { diagonalOf, rotationOfMatrix } from '../../maths/axes.js'
import { newMatrix, newQuaternion, newVector } from '../../maths/scratch.js'
import { SCALE_PARTS, scaleFormsOf } from '../../space/scale-forms.js'
import { factorOf, isAngles, isRotation, WHOLE_ROTATION, type ChannelId } from './channels.js'
import type { Drive } from './match.js'
import { anglesFor, readRotation } from './rotations.js'

/** A composite matrix of the user's, which its system writes for as long as a clip drives one of its factors. */
export interface Displaced {
  readonly node: number
  readonly id: Id
  readonly matrix: Float64Array
}

const IDENTITY = newMatrix()

/** The composite that a channel is a factor of, or 0. */
export function compositeOf(id: ChannelId): Id {
  if (isRotation(id) || id === Id.RotationPivot || id === Id.RotationPivotTranslation) return Id.CompositeRotation
  return id >= 0 && has(SCALE_PARTS, id) ? Id.CompositeScale : 0
}

const factorsOf = (composite: Id): number =>
  RULES[composite === Id.CompositeScale ? Stage.CompositeScale : Stage.CompositeRotation].inputs

/** An entity's first factor would otherwise replace the whole of a matrix that it was placed by. */
export function splitOwnMatrix(parts: EditingParts, eid: EntityId): void {
  const { entities } = parts
  const id = entities.has(eid, Id.LocalToParent) ? Id.LocalToParent : Id.LocalToWorld
  if (entities.mask[eid] & RULES[Stage.TrsToLocalToParent].inputs || !entities.has(eid, id)) return
  if (entities.has(eid, Id.Static)) {
    const problem = `Entity ${eid} is static, so a clip moves it as a root, and without its static descendants`
    warnOnce(parts, 'static-target', `${problem}. Convert the nodes that clips drive without isStatic.`, [eid])
  }
  const matrix = readTrueValue(parts, id, eid, newMatrix())
  if (mat4.exactEquals(matrix, IDENTITY)) return
  for (const [factor, value] of Blueprint.fromMatrix(matrix).values) assign(parts, eid, factor, value)
}

function displaceComposite(parts: EditingParts, eid: EntityId, node: number, id: Id): Displaced | undefined {
  if (!id || !parts.entities.has(eid, id) || parts.entities.mask[eid] & factorsOf(id)) return undefined
  const matrix = readTrueValue(parts, id, eid, newMatrix())
  if (mat4.exactEquals(matrix, IDENTITY)) return undefined
  if (id === Id.CompositeScale) assignScale(parts, eid, diagonalOf(matrix))
  else assign(parts, eid, Id.Rotation, rotationOfMatrix(newQuaternion(), matrix))
  return { node, id, matrix }
}

export function restoreComposite(parts: EditingParts, eid: EntityId, { id, matrix }: Displaced): void {
  for (const factor of idsIn(factorsOf(id))) parts.entities.remove(eid, factor)
  assign(parts, eid, id, matrix)
}

/** Pivots and PostRotation count only through their composite. */
function addComponent({ entities }: EditingParts, eid: EntityId, id: Id): void {
  entities.add(eid, id)
  // `keepWorld` may have added it, and must not take it off while the clip needs it.
  if (has(SCALE_PARTS, id)) scaleFormsOf(entities.world).written(eid, id)
  if (!has(RULES[Stage.TrsToLocalToWorld].inputs, id) && compositeOf(id)) entities.add(eid, compositeOf(id))
}

function addAngles(parts: EditingParts, eid: EntityId, id: Id, source: unknown): void {
  const { entities } = parts
  const factor = factorOf(id)
  addComponent(parts, eid, factor)
  if (eulerOwnerOf(entities.mask[eid], factor) === id) return
  const angles = anglesFor(readRotation(parts, eid, factor, newQuaternion()), id, source)
  for (const rival of idsIn(RULES[eulerStageOf(factor)].inputs & ~(1 << id))) entities.remove(eid, rival)
  assign(parts, eid, id, angles)
}

/** An even scale plays on whichever scale the entity has. An uneven one takes the place of Scale. */
function addScale(parts: EditingParts, eid: EntityId, isEven: boolean): void {
  const { entities } = parts
  if (!isEven && entities.has(eid, Id.Scale))
    assignScale(parts, eid, newVector().fill(readTrueValue(parts, Id.Scale, eid, newVector())[0]))
  const usesScale = isEven && (entities.has(eid, Id.Scale) || !entities.has(eid, Id.NonUniformScale))
  addComponent(parts, eid, usesScale ? Id.Scale : Id.NonUniformScale)
}

/** `source` is the entity's node. Returns the matrix that must be put back afterwards, if there is one. */
export function prepareJoint(
  parts: EditingParts,
  eid: EntityId,
  { channel: { id, node }, track }: Drive,
  source: unknown,
): Displaced | undefined {
  splitOwnMatrix(parts, eid)
  const displaced = displaceComposite(parts, eid, node, compositeOf(id))
  // A file's own way to split a rotation is not forced on a rig that has another.
  const givesWholeRotation = id === WHOLE_ROTATION || (track.fixedRotation && !track.usesNodeOrder)
  if (givesWholeRotation) addComponent(parts, eid, Id.Rotation)
  else if (isAngles(id)) addAngles(parts, eid, id as Id, source)
  else if (id === Id.Scale || id === Id.NonUniformScale) addScale(parts, eid, track.component === 'Scale')
  else addComponent(parts, eid, id as Id)
  return displaced
}
