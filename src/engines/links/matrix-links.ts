import type { EntityId } from 'bitecs'
import { lowestBit } from '../../components/catalog.js'
import { Id } from '../../components/ids.js'
import type { TransformWarning } from '../../components/types.js'
import { clearBit, createBitset, hasBit, setBit, type Bitset } from '../../memory/bitset.js'
import { matricesOf } from '../../memory/storage.js'
import type { TransformState } from '../../world/state.js'
import type { Driver, Elements } from './driver.js'
import { findLinkFaults } from './findings.js'
import { EngineLinks } from './links.js'
import { PushLink, type LinkContext } from './push-link.js'

/** Links to a 3D engine, whose objects keep a world matrix that a push overwrites. */
export class MatrixLinks<Thing extends object> extends EngineLinks<Thing> implements LinkContext<Thing> {
  pushes = 0
  /** Both by entity. The second is flat, so that a plain push touches nothing but the numbers. */
  private readonly links: (PushLink<Thing> | undefined)[]
  private readonly targets: (Elements | undefined)[]
  private readonly pushed: Bitset
  private readonly noticed: Bitset
  private readonly twoWay = new Set<PushLink<Thing>>()

  constructor(
    parts: TransformState,
    override readonly driver: Driver<Thing>,
  ) {
    super(parts, driver)
    const { capacity } = parts.entities
    this.links = new Array<undefined>(capacity + 1).fill(undefined)
    this.targets = new Array<undefined>(capacity + 1).fill(undefined)
    this.pushed = createBitset(parts.storage.layout.ids)
    this.noticed = createBitset(parts.storage.layout.ids)
  }

  validate(findings: TransformWarning[]): void {
    for (const link of this.links) if (link) findings.push(...findLinkFaults(link))
  }

  protected isTwoWay(eid: EntityId): boolean {
    return this.twoWay.size > 0 && this.links[eid]?.isTwoWay === true
  }

  protected isPushed(eid: EntityId): boolean {
    return hasBit(this.pushed, eid)
  }

  protected dropPush(eid: EntityId, staysPut: boolean): void {
    const link = this.links[eid]
    if (!link) return
    this.links[eid] = this.targets[eid] = undefined
    clearBit(this.pushed, eid)
    clearBit(this.noticed, eid)
    this.twoWay.delete(link)
    link.giveBack(staysPut)
  }

  protected addPush(eid: EntityId, thing: Thing, isTwoWay: boolean): void {
    const link = new PushLink(this, eid, thing, isTwoWay)
    this.links[eid] = link
    this.targets[eid] = link.elements
    setBit(this.pushed, eid)
    if (link.needsNotice || link.isTwoWay) setBit(this.noticed, eid)
    if (link.isTwoWay) this.twoWay.add(link)
  }

  protected pushMoved(): void {
    const { links, targets, pushed, noticed, driver } = this
    const { extent } = this.parts.storage
    const matrices = matricesOf(this.parts.storage, Id.LocalToWorld)
    const moved = this.moved.bits
    this.pushes++
    this.moved.isEmpty = true
    for (let word = -1; (word = extent.nextWord(word, moved)) >= 0;) {
      const bits = moved[word] & pushed[word]
      moved[word] = 0
      for (let rest = bits; rest; rest &= rest - 1) {
        const eid = (word << 5) + lowestBit(rest)
        copyElements(targets[eid]!, matrices, eid * 16)
      }
      for (let rest = bits & noticed[word]; rest; rest &= rest - 1) {
        // The engine's own listeners may have unlinked it.
        const link = links[(word << 5) + lowestBit(rest)]
        if (!link) continue
        try {
          if (link.isTwoWay) link.pushLocals()
          if (link.needsNotice) driver.afterPush(link)
        } catch (error) {
          this.failures.addPush(error, link.eid)
        }
      }
    }
    // A listener may have asked for local values while only some of the matrices were there.
    this.pushes++
  }

  protected pullLocals(): void {
    this.twoWay.forEach(pullLocals)
  }

  protected worldMatrixOf(thing: Thing): ArrayLike<number> {
    return this.driver.worldMatrix(thing)
  }
}

function pullLocals<Thing>(link: PushLink<Thing>): void {
  link.pullLocals()
}

// prettier-ignore
function copyElements(to: Elements, from: Float32Array, at: number): void {
  // Unrolled: this is most of a push.
  to[0] = from[at]; to[1] = from[at + 1]; to[2] = from[at + 2]; to[3] = from[at + 3]
  to[4] = from[at + 4]; to[5] = from[at + 5]; to[6] = from[at + 6]; to[7] = from[at + 7]
  to[8] = from[at + 8]; to[9] = from[at + 9]; to[10] = from[at + 10]; to[11] = from[at + 11]
  to[12] = from[at + 12]; to[13] = from[at + 13]; to[14] = from[at + 14]; to[15] = from[at + 15]
}
