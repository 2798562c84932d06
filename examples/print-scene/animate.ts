import { createWorld, type EntityId } from 'bitecs'
import {
  getChildren,
  getParent,
  getWorldRotation,
  registerTransforms,
  setWorldRotation,
  TransformError,
  transformSystem,
  type TransformWarning,
} from 'bitecs-transforms'
import { addAnimator, animationSystem, playClip, type Clip } from 'bitecs-transforms/animation'
import { quat } from 'gl-matrix'
import type { Model } from './model.js'

const FRAMES = 3
const DEGREES_PER_FRAME = 30
const MAX_INDENT = 24
const MAX_NODES = 2_500_000

/** A name must not move the cursor or start a line of its own. */
export function printable(text: string): string {
  return text.replace(
    /[\p{Cc}\p{Zl}\p{Zp}\u202a-\u202e\u2066-\u2069]/gu,
    (character) => `\\u{${character.charCodeAt(0).toString(16)}}`,
  )
}

/** A model whose clips cannot be read still shows its tree. */
function readFirstClip(model: Model): Clip | Error | undefined {
  try {
    return model.readClips()[0]
  } catch (error) {
    if (error instanceof TransformError) return error
    throw error
  }
}

/** Gives a model's tree with world positions: at rest, and then as its first clip plays or its roots rotate about Y. */
export function* animate(model: Model): Generator<string> {
  const world = createWorld()
  const capacity = Math.min(Math.ceil(model.nodeCount) + 1, MAX_NODES)
  const onWarning = ({ message }: TransformWarning): void => console.warn(printable(message))
  const { LocalToWorld } = registerTransforms(world, { capacity, onWarning, jointCapacity: 0, featureMemory: 2 ** 29 })
  const entities = model.convert(world)
  const names = new Map([...entities].map(([node, eid]) => [eid, printable(String(node.name || `node ${eid - 1}`))]))
  const roots = [...entities.values()].filter((eid) => getParent(world, eid) === null)
  const step = quat.fromEuler(quat.create(), 0, DEGREES_PER_FRAME, 0)
  if (roots.length === 0) return yield 'The scene has no nodes.'
  const clip = readFirstClip(model)
  if (clip instanceof Error) yield printable(`Its clips are not played. ${clip.message}`)
  addAnimator(world, roots[0], entities)

  function advance(frame: number): string {
    if (clip && !(clip instanceof Error)) {
      const time = (clip.duration * frame) / FRAMES
      playClip(world, roots[0], clip, { time, loop: false })
      animationSystem(world, 0)
      return printable(`clip "${clip.name}" at ${Number(time.toFixed(3))} s`)
    }
    for (const root of roots)
      setWorldRotation(world, root, quat.multiply(quat.create(), step, getWorldRotation(world, root)))
    return `roots rotated ${frame * DEGREES_PER_FRAME}° about Y`
  }

  for (let frame = 0; frame < FRAMES; frame++) {
    yield frame === 0 ? 'Frame 0: as converted' : `\nFrame ${frame}: ${advance(frame)}`
    transformSystem(world)
    const pending = roots.map((eid): [EntityId, number] => [eid, 1]).reverse()
    for (let next = pending.pop(); next; next = pending.pop()) {
      const [eid, depth] = next
      const position = Array.from(LocalToWorld.elements.subarray(eid * 16 + 12, eid * 16 + 15), (value) =>
        Number(value.toFixed(3)),
      )
      yield `${('  '.repeat(Math.min(depth, MAX_INDENT)) + names.get(eid)).padEnd(32)} (${position.join(', ')})`
      for (const child of getChildren(world, eid).reverse()) pending.push([child, depth + 1])
    }
  }
}
