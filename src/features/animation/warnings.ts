// What the calls that start a clip tell the user. Each warning comes once, since the calls may come on every frame.
import { show, warn } from '../../errors/errors.js'
import type { Animator } from './animator.js'
import type { Clip } from './clip.js'
import { HOLDS_LAST_POSE, type Playback } from './playback.js'
import type { AnimatorRegistry } from './registry.js'
import { pathOf } from './travel.js'

const MAX_NAMES_SHOWN = 5

function listOf(names: readonly string[]): string {
  return names.slice(0, MAX_NAMES_SHOWN).map(show).join(', ') + (names.length > MAX_NAMES_SHOWN ? ', …' : '')
}

/** Once for a clip, however many entities play it. */
function warnOfClip({ warned, parts }: AnimatorRegistry, eid: number, clip: Clip, code: string, problem: string): void {
  if (warned.get(clip)?.has(problem)) return
  warned.set(clip, (warned.get(clip) ?? new Set<string>()).add(problem))
  warn(parts.settings, code, `Entity ${eid}: clip ${show(clip.name)} ${problem}`, [eid])
}

export function warnOfIgnoredOptions(registry: AnimatorRegistry, call: string, options: object, known: object): void {
  for (const name in options) {
    if (name in known || options[name as keyof object] === undefined) continue
    const message = `${call} has no option ${show(name)}. Choose from ${Object.keys(known).join(', ')}.`
    if (registry.ignoredOptions.has(message)) continue
    registry.ignoredOptions.add(message)
    warn(registry.parts.settings, 'unknown-option', message)
  }
}

export function warnOfOutgrownViews({ morphs, parts }: AnimatorRegistry): void {
  while (morphs.outgrown.length > 0) {
    const eid = morphs.outgrown.shift()!
    const problem = `Entity ${eid} has gained so many morph weights that earlier views of them are no longer live`
    warn(parts.settings, 'stale-view', `${problem}. Call getMorphWeights again.`, [eid])
  }
}

export function warnOfIdleOptions(registry: AnimatorRegistry, { entity }: Animator, playback: Playback): void {
  if (playback.loops && playback.fadeOut !== HOLDS_LAST_POSE)
    warnOfClip(registry, entity, playback.clip, 'idle-option', 'loops, so fadeOut has no effect. Pass loop: false.')
}

export function warnOfIdleTracks(registry: AnimatorRegistry, animator: Animator, { clip, binding }: Playback): void {
  const { entity, target, rootMotion } = animator
  const tell = (code: string, problem: string): void => warnOfClip(registry, entity, clip, code, problem)
  const { missing, doubled, maskKey, drives } = binding
  if (missing.length + clip.skipped.length > 0) {
    const list = listOf([...missing, ...clip.skipped])
    tell('no-target', `has tracks with no target: ${list}. The rest plays. Name the nodes alike, or drop those tracks.`)
  }
  if (doubled.length > 0) {
    const remedy = 'Only one plays. Give each node a name of its own, or drop the others.'
    tell('double-track', `has several tracks for one value of ${listOf(doubled)}. ${remedy}`)
  }
  if (binding.isForOtherAxes) {
    const remedy = 'Export the clip for this skeleton, or retarget it in your tool.'
    tell('other-axes', `was made for bones that point along other axes, and will twist these. ${remedy}`)
  }
  if (maskKey && drives.length === 0)
    tell('no-target', 'drives nothing under its mask. Pass as mask an entity at or above the nodes that it moves.')
  if (rootMotion && pathOf(binding, target.nodeOf(entity, animator)).some(Boolean))
    tell('root-motion', 'drives the Translation that root motion moves. Give the animator to a parent of the model.')
}
