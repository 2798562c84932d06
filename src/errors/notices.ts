// Warnings that a world gets once each. They wait for the end of an update, as `onWarning` may edit or throw.
import type { Parts } from '../world/state.js'
import { warn } from './errors.js'

/** `warn`'s arguments. Once it is given, only its code is left. */
export type Notice = [code: string, message?: string, entities?: number[]]

export function warnOnce({ notices }: Parts<'notices'>, ...notice: Notice): void {
  if (!notices.some(([code]) => code === notice[0])) notices.push(notice)
}

export function giveNotices({ notices, settings }: Parts<'notices' | 'settings'>): void {
  for (let at = 0; at < notices.length; at++) {
    const notice = notices[at]
    if (notice[1]) warn(settings, notice[0], ...(notice.splice(1) as [string, number[]]))
  }
}
