// What must work in every browser. The page posts its results, so no driver is needed.

import { cloneHierarchy, getBackend } from 'bitecs-transforms'
import { addAnimator, animationSystem, createClip, playClip } from 'bitecs-transforms/animation'
import { createBitecsAdapter, runConformance } from 'bitecs-transforms/conformance'
import { readFbx } from 'bitecs-transforms/fbx'
import { startTransformThreads } from 'bitecs-transforms/threads'
import { describeChain, toAscii } from '../../support/fbx-file.js'
import { setUp } from '../../support/world.js'

async function playCrowd(count) {
  const { world, spawn, update, LocalToWorld, Translation, warnings } = setUp({ capacity: 30_000, shared: count > 0 })
  const body = spawn()
  const joints = Array.from({ length: 20 }, () => spawn({ parent: body }))
  const tracks = joints.map((_, joint) => ({
    target: `${joint}`,
    component: 'Translation',
    times: [0, 2],
    values: [0, 0, 0, joint, 0, 0],
  }))
  addAnimator(world, body, new Map(joints.map((eid, joint) => [`${joint}`, eid])))
  playClip(world, body, createClip({ tracks }))
  for (let copy = 0; copy < 1000; copy++) Translation.y[cloneHierarchy(world, body).get(body)] = copy
  const threads = count > 0 ? await startTransformThreads(world, { count }) : undefined
  for (let frame = 0; frame < 32; frame++) {
    animationSystem(world, 1 / 32)
    await (threads ? threads.update() : update())
  }
  await threads?.stop()
  const bits = new Uint8Array(await crypto.subtle.digest('SHA-256', LocalToWorld.elements.slice())).join()
  return { backend: getBackend(world), warnings, bits, lastJointX: LocalToWorld.elements[joints.at(-1) * 16 + 12] }
}

async function check() {
  const { passed, failed } = runConformance(createBitecsAdapter({ capacity: 16, jointCapacity: 0 }))
  const { roots } = await readFbx(new TextEncoder().encode(toAscii(describeChain([{ name: 'arm' }]))))
  return {
    conformance: [passed.length, failed.map(({ message }) => message)],
    fbx: roots[0].name,
    alone: await playCrowd(0),
    threaded: await playCrowd(3).catch(({ message }) => message),
  }
}

check()
  .catch((error) => ({ error: `${error}` }))
  .then((results) => fetch('/results', { method: 'POST', body: JSON.stringify(results) }))
