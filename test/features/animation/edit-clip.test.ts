import { createClip, editClip } from 'bitecs-transforms/animation'
import { createBody, slide } from '../../support/character.js'
import { seededRandom } from '../../support/seeds.js'
import { expectClose } from '../../support/world.js'

const CLIP = slide({ arm: [0, 8], hips: 1 }, 2, {
  name: 'wave',
  events: [0.25, 1, 2].map((time) => ({ time, name: `at ${time}` })),
})

function poseAt(clip, time) {
  const { play, step, matrix, arm } = createBody()
  play(clip, { time, loop: false })
  step(0)
  return matrix(arm)
}

test.each(['step', 'linear', 'cubic'])(
  'a cut of %s tracks plays that part of the clip, ends included',
  (interpolation) => {
    const random = seededRandom(1)
    const times = [0.1, 0.3, 0.7, 1.1, 1.7]
    const trackOf = (component, value) => {
      const values = Array.from({ length: interpolation === 'cubic' ? 15 : 5 }, value).flat()
      return { target: 'arm', component, interpolation, times, values }
    }
    const clip = createClip({
      duration: 2,
      tracks: [trackOf('Translation', () => random.vector()), trackOf('Rotation', random.quaternion)],
    })
    for (const [from, to] of [
      [0.3, 1.1],
      [0.45, 0.6],
      [0, 0.05],
      [1.8, 2],
      [0.7, 0.7],
    ]) {
      const cut = editClip(clip, { from, to })
      expect([cut.duration, cut.startsAt]).toEqual([to - from, from])
      for (const time of [from, 0.6 * from + 0.4 * to, to])
        expectClose(poseAt(cut, time - from), poseAt(clip, time), 2e-4)
    }
  },
)

test('a cut keeps the events within it, and given ones take their place', () => {
  expect(editClip(CLIP, { from: 0.5 }).events).toEqual([
    { time: 0.5, name: 'at 1' },
    { time: 1.5, name: 'at 2' },
  ])
  expect(editClip(CLIP, { from: 0.5, events: [{ time: 0, name: 'go' }] }).events).toEqual([{ time: 0, name: 'go' }])
})

test('targets are renamed or dropped, translations are scaled, and the old clip stays', () => {
  const { play, step, x, hips, chest, arm, warnings } = createBody()
  const before = structuredClone(CLIP.tracks.map(({ values, target }) => [...values, target]))
  play(editClip(CLIP, { scale: 0.5, rename: (name) => ({ arm: 'chest', hips: null })[name] }))
  step(1)
  expect([x(hips), x(chest), x(arm), warnings]).toEqual([0, 2, 0, []])
  expect(CLIP.tracks.map(({ values, target }) => [...values, target])).toEqual(before)
})

test.each([
  [{ start: 1 }, /no option "start"/],
  [{ from: -1 }, /from must be a time from 0 to 2/],
  [{ from: 1, to: 0.5 }, /to must be a time from 1 to 2/],
  [{ to: 3 }, /to must be/],
  [{ scale: NaN }, /scale must be/],
  [{ rename: {} }, /rename must be a function/],
  [{ rename: () => 3 }, /gives 3 for "arm"/],
  [{ events: {} }, /events must be an array/],
  [{ events: [{ time: 1 }] }, /the name of event 0/],
  [{ to: 1, events: [{ time: 1.5, name: 'hit' }] }, /"wave": the time of event "hit" must be from 0 to 1/],
])('%o is refused by name', (edits, message) => expect(() => editClip(CLIP, edits)).toThrow(message))
