// Levels of detail, chosen as three.js's LOD chooses them.
import { isAtOrUnder, type Model, type Switch } from './model.js'

/** Before the first choice, every level counts as shown. */
export const UNCHOSEN = -1

/** What must be chosen for some parts to be drawn: by switch, one of its levels, or nothing if any will do. */
export type Level = readonly (number | undefined)[]

export function listLevels(model: Model): { levels: Level[]; levelOf: number[] } {
  const byKey = new Map<string, Level>()
  const levelOf = model.parts.map(({ node }) => {
    const level = model.switches.map(({ levels }) => {
      const index = levels.findIndex((each) => isAtOrUnder(model, node, each.node))
      return index < 0 ? undefined : index
    })
    if (level.every((index) => index === undefined)) return -1
    byKey.set(level.join(), level)
    return [...byKey.keys()].indexOf(level.join())
  })
  return { levels: [...byKey.values()], levelOf }
}

export function isChosen(level: Level, chosen: readonly number[]): boolean {
  for (let at = 0; at < level.length; at++) if (level[at] !== undefined && level[at] !== chosen[at]) return false
  return true
}

/** `distance[0]` is from the camera. It is in an array so that passing it allocates nothing. */
export function chooseLevel({ levels }: Switch, distance: Float64Array, shown: number): number {
  let next = 1
  for (; next < levels.length; next++) {
    const margin = shown === next || shown === UNCHOSEN ? levels[next].hysteresis : 0
    if (distance[0] < levels[next].distance * (1 - margin)) break
  }
  return next - 1
}
