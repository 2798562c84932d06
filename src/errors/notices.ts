// Warnings that a world gets once each. They wait for the end of an update, as `onWarning` may edit or throw.
import type { Parts } from '../world/state.js'
import { warn } from './errors.js'

export interface Notice {
  readonly code: string
  readonly message: string
  readonly entities: readonly number[] | undefined
  isGiven: boolean
}

/** Queues a warning, unless the world has had one with this code. */
export function warnOnce({ notices }: Parts<'notices'>, code: string, message: string, entities?: number[]): void {
  if (!notices.some((notice) => notice.code === code)) notices.push({ code, message, entities, isGiven: false })
}

export function giveNotices({ notices, settings }: Parts<'notices' | 'settings'>): void {
  for (let at = 0; at < notices.length; at++) {
    const notice = notices[at]
    if (notice.isGiven) continue
    notice.isGiven = true
    warn(settings, notice.code, notice.message, notice.entities)
  }
}
