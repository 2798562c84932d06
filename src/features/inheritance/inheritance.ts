import { addComponent, getAllEntities, hasComponent, removeComponent, type EntityId, type World } from 'bitecs'
import { Header } from '../../components/ids.js'
import type { TagComponent } from '../../components/types.js'
import { requireEntity } from '../../ecs/checks.js'
import { show, TransformError } from '../../errors/errors.js'
import { clearBit, setBit } from '../../memory/bitset.js'
import { setInheritanceRule, startKernel } from '../../update/kernels.js'
import { arenaOf, defineFeature, type Feature, type InheritanceModes } from '../../world/features.js'
import { stateOf, type TransformState } from '../../world/state.js'
import { Inherit } from './format.js'
import { BINARY } from './kernel.generated.js'
import { adaptParent, createInheritanceTwin } from './twin.js'

/** How much of its parent's world matrix a child takes. */
export type InheritanceMode = 'all' | 'copy' | 'position' | 'no-rotation' | 'no-scale'

/** By `Inherit`, with how `explainTransform` puts them. */
const MODES: readonly (readonly [InheritanceMode, string])[] = [
  ['all', ''],
  ['copy', 'LocalToWorld[Parent]'],
  ['position', 'position(LocalToWorld[Parent]) * LocalToParent'],
  ['no-rotation', 'scale(LocalToWorld[Parent]) * LocalToParent, at the usual position'],
  ['no-scale', 'rotation(LocalToWorld[Parent]) * LocalToParent, at the usual position'],
]

/** Each mode but `'all'` is a tag, so that serializers, `IsA` and `cloneHierarchy` carry it like one of the user's. */
class Inheritance implements Feature, InheritanceModes {
  readonly tags: readonly TagComponent[] = Object.freeze(MODES.slice(1).map(() => ({})))
  readonly modes: Uint8Array

  constructor(private readonly parts: TransformState) {
    const { storage, entities } = parts
    const { buffer, layout } = storage
    this.modes = new Uint8Array(buffer, arenaOf(parts).tables.allocate(layout.ids, 'inheritance modes'), layout.ids)
    new Uint32Array(buffer)[Header.InheritanceModes] = this.modes.byteOffset
    const rule = startKernel(parts, BINARY, () => createInheritanceTwin(storage, this.modes))
    setInheritanceRule(parts, rule, parts.kernels.memory && BINARY)
    parts.features.modes = this
    for (const tag of this.tags) entities.hooks.watch(tag, (eid) => this.readTags(eid))
  }

  adaptParent(eid: EntityId, forOrigin: Float64Array, forAxes: Float64Array): void {
    adaptParent(this.modes[eid], forOrigin, forAxes)
  }

  adaptMirrors(eid: EntityId, signs: Float64Array, forAxes: Float64Array): void {
    signs.fill(1)
    if (this.modes[eid] === Inherit.NoRotation && forAxes[0] < 0) signs[0] = -1
  }

  copiesParent(eid: EntityId): boolean {
    return this.modes[eid] === Inherit.Copy
  }

  formula(eid: EntityId): string {
    const [mode, formula] = MODES[this.modes[eid]]
    return `${formula} (inheritance '${mode}')`
  }

  removed(eid: EntityId): void {
    this.modes[eid] = Inherit.All
    clearBit(this.parts.storage.customInheritance, eid)
  }

  released(): void {
    const { world } = this.parts.entities
    for (const eid of getAllEntities(world)) if (this.modes[eid]) removeComponent(world, eid, ...this.tags)
  }

  private readTags(eid: EntityId): void {
    const { entities, storage, edits } = this.parts
    if (!entities.fits(eid)) return
    const index = this.tags.findIndex((tag) => hasComponent(entities.world, eid, tag))
    this.modes[eid] = index < 0 ? Inherit.All : index + 1
    if (this.modes[eid]) setBit(storage.customInheritance, eid)
    else clearBit(storage.customInheritance, eid)
    edits.markChanged(eid)
  }
}

const inheritanceOf = defineFeature('inheritance', (state) => new Inheritance(state))

/** Sets how the entity follows its parent, whichever that is or will be. It has no effect on a root. */
export function setInheritance(world: World, eid: EntityId, mode: InheritanceMode): void {
  const { entities } = stateOf(world)
  requireEntity(entities, eid)
  const index = MODES.findIndex(([name]) => name === mode)
  if (index < 0) {
    const choices = MODES.map(([name]) => show(name)).join(', ')
    throw new TransformError(
      'bad-value',
      `Entity ${eid}: there is no inheritance ${show(mode)}. Choose from ${choices}.`,
    )
  }
  const { tags } = inheritanceOf(world)
  const generation = entities.generation[eid]
  if (index > 0) addComponent(world, eid, tags[index - 1])
  // An observer may have removed the entity.
  for (const tag of tags)
    if (tag !== tags[index - 1] && entities.generation[eid] === generation) removeComponent(world, eid, tag)
}

/** The mode that `setInheritance` gave the entity, or `'all'`. */
export function getInheritance(world: World, eid: EntityId): InheritanceMode {
  requireEntity(stateOf(world).entities, eid)
  return MODES[inheritanceOf(world).modes[eid]][0]
}

/** The tags that stand for the four modes besides `'all'`, in a fixed order. Append them to a serializer's list. */
export function getInheritanceComponents(world: World): readonly TagComponent[] {
  return inheritanceOf(world).tags
}
