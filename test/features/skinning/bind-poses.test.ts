import { BindPoses } from '../../../src/features/skinning/bind-poses.js'

test('equal lists of inverse bind matrices are stored once, until their last user goes', () => {
  const poses = new BindPoses(new Float32Array(16))
  const [ones, twos] = [1, 2].map((value) => new Float32Array(16).fill(value))
  const pose = poses.acquire(ones)
  expect(poses.acquire(ones.slice())).toBe(pose)
  poses.release(pose)
  expect(poses.acquire(twos)).toBeUndefined()
  poses.release(pose)
  expect(poses.acquire(twos).matrices).toEqual(twos)
})
