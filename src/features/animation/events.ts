import type { EntityId } from 'bitecs'
import { show } from '../../errors/errors.js'
import { warnOnce } from '../../errors/notices.js'
import type { Parts } from '../../world/state.js'
import type { Clip } from './clip.js'
import type { Playback } from './playback.js'

/** An event that a clip has passed. */
export interface PassedEvent {
  readonly entity: EntityId
  readonly clip: Clip
  readonly name: string
}

/** Of one clip in one step, so that a step of years cannot use up the memory. */
const MAX_EVENTS = 20_000

/** The events of one frame: animator by animator, and for each in order of time. */
export class EventLog {
  readonly passed: PassedEvent[] = []
  /** By index in `passed`: how far through its step each came, from 0 to 1. */
  private moments = new Float64Array(16)
  private stepStart = 0

  constructor(private readonly parts: Parts<'notices'>) {}

  clear(): void {
    while (this.passed.length > 0) this.passed.pop()
  }

  /** The events that follow come after all so far. */
  beginStep(): void {
    this.stepStart = this.passed.length
  }

  /** Adds those that the playback's last step passed. The time where it began belongs to the step before. */
  collect(entity: EntityId, playback: Playback): void {
    const { events } = playback.binding.stored
    const { distance, duration, isFresh, runsBackwards, stepShare } = playback
    const sign = runsBackwards ? -1 : 1
    const startsAtEnd = isFresh && playback.wasPutAtEnd
    const staysAtEnd = startsAtEnd && runsBackwards && playback.laps === 0
    const lastTime = startsAtEnd ? duration : playback.lastTime
    const time = staysAtEnd ? duration : playback.time
    const laps = Math.abs(playback.laps + Number(startsAtEnd && !staysAtEnd))
    if (laps * events.length > MAX_EVENTS) this.warnOfLostEvents(entity, playback)
    for (let lap = 0; lap <= laps && (lap - 1) * events.length < MAX_EVENTS; lap++) {
      for (let count = 0; count < events.length; count++) {
        const index = sign > 0 ? count : events.length - 1 - count
        const at = events[index].time
        if (lap === 0 && (at === lastTime ? !isFresh : sign * at < sign * lastTime)) continue
        if (lap === laps && sign * at > sign * time) break
        playback.passedEvents ??= describeEvents(entity, playback)
        if (this.passed.length === this.moments.length) this.grow()
        const toEvent = sign * lap * duration + at - lastTime
        this.moments[this.passed.length] = distance ? (stepShare * toEvent) / distance : 0
        this.insert(playback.passedEvents[index])
      }
    }
  }

  /** Sorts an event in among those of this step. Its moment is already at the end of `moments`. */
  private insert(event: PassedEvent): void {
    const { passed, moments } = this
    let at = passed.length
    passed.push(event)
    const moment = moments[at]
    for (; at > this.stepStart && moments[at - 1] > moment; at--) {
      passed[at] = passed[at - 1]
      moments[at] = moments[at - 1]
    }
    passed[at] = event
    moments[at] = moment
  }

  private grow(): void {
    const moments = new Float64Array(2 * this.moments.length)
    moments.set(this.moments)
    this.moments = moments
  }

  private warnOfLostEvents(entity: EntityId, { clip }: Playback): void {
    const problem = `Entity ${entity}: clip ${show(clip.name)} passed over ${MAX_EVENTS} events in one frame`
    warnOnce(this.parts, 'lost-events', `${problem}, and the rest are left out. Take shorter steps.`, [entity])
  }
}

function describeEvents(entity: EntityId, { clip, binding }: Playback): PassedEvent[] {
  return binding.stored.events.map(({ name }) => ({ entity, clip, name }))
}
