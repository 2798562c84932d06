import type { TransformWarning } from '../../components/types.js'
import { COMPOSITES, type PushLink } from './push-link.js'

/** Where a pushed object does not do what the engine would have it do. */
export function findLinkFaults<Thing>(link: PushLink<Thing>): TransformWarning[] {
  const { eid, thing, context } = link
  const { driver, parts } = context
  const findings: TransformWarning[] = []
  const report = (code: string, problem: string): void =>
    void findings.push({ code, message: `Entity ${eid}: its ${driver.engine} object ${problem}.`, entities: [eid] })

  if (link.hasIgnoredWrite) {
    const writer = 'such as an animation, a control or physics'
    report(
      'ignored-local-write',
      `is pushed, so what wrote its local values (${writer}) has no effect. Link it with 'both'`,
    )
  }
  const limit = driver.limitOf(thing)
  if (limit) report('engine-driven', `${limit}, which a push overrides. Link it with 'pull', or push to its parent`)
  if (link.isTwoWay && driver.hasPivot?.(thing) && !(parts.entities.mask[eid] & COMPOSITES))
    report(
      'engine-driven',
      'has a pivot, and the entity has none. Give the entity its pivots, or convert the object again',
    )

  const parent = driver.parentOf(thing)
  const wantedParent = (parent && context.entityOf(parent)) ?? 0
  const entityParent = parts.parenting.linkedParent(eid)
  // An object that is linked first, and then put in the scene, has not left a parent.
  const hasMoved = parent !== link.firstParent && (link.firstParent || wantedParent !== 0)
  const mustAgree = hasMoved || (link.isTwoWay && wantedParent !== 0)
  if (parent && mustAgree && wantedParent !== entityParent) {
    report('link-parent', 'has another parent than the entity, which decides where it is. Call setParent to match')
  }
  return findings
}
