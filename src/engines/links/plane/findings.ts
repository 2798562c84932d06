import { Id } from '../../../components/ids.js'
import type { TransformWarning } from '../../../components/types.js'
import type { PlaneLink } from './link.js'
import { isSheared } from './values.js'

/** Where a pushed object is not as its user would expect. `local` is the matrix that it should have. */
export function findPlaneFaults<Thing extends object>(
  link: PlaneLink<Thing>,
  local?: Float64Array,
): TransformWarning[] {
  const { eid, thing, context } = link
  const { driver, parts } = context
  const findings: TransformWarning[] = []
  const report = (code: string, problem: string): void =>
    void findings.push({ code, message: `Entity ${eid}: its ${driver.engine} object ${problem}.`, entities: [eid] })

  if (local && !driver.hasSkew(thing) && isSheared(local)) {
    report('lost-shear', 'cannot hold the shear that the entity has. Keep uneven scale off the parents of turned ones')
  }
  if (link.hasIgnoredWrite) {
    const writer = 'such as a tween or physics'
    const ofOneWay = `is pushed, so what wrote its local values (${writer}) does not count. Link it with 'both'`
    report('ignored-local-write', link.isTwoWay ? "was skewed, which its entity does not follow. Use 'pull'" : ofOneWay)
  }
  const world = parts.storage.values[Id.LocalToWorld][0].subarray(eid * 16)
  const isUnscaled = [0, 4].every((at) => Math.abs(Math.hypot(world[at], world[at + 1]) - 1) < 1e-5)
  if (link.hadOwnScale && link.wasPushed && isUnscaled && !link.space.owner && link.space.isIdentity) {
    report('replaced-object-scale', 'had a scale or size of its own, which the push has replaced. Scale the entity')
  }
  return findings
}
