// Fades between every pair of a glTF file's clips, and checks that no joint jumps: tsx test/real/fades.ts FILE
import { createWorld } from 'bitecs'
import { registerTransforms } from 'bitecs-transforms'
import { addAnimator, animationSystem, playClip, readGltfClips } from 'bitecs-transforms/animation'
import { convertGltf, readGltf } from 'bitecs-transforms/gltf'
import { readFileSync } from 'node:fs'

const FRAMES = 15
const FRAME = 1 / 60
const SLACK = 0.002

const { json, buffers } = await readGltf(readFileSync(process.argv[2]))
const clips = readGltfClips(json, buffers)
const world = createWorld()
const { Rotation, Translation } = registerTransforms(world, { capacity: 1000, featureMemory: 2 ** 27 })
const entities = convertGltf(world, json)
const [root] = entities.values()
addAnimator(world, root, entities)

const columns = [Rotation, Translation].map((component) => Object.values(component))

/** The pose before each frame, and after the last. */
function record() {
  return Array.from({ length: FRAMES + 1 }, (_, frame) => {
    animationSystem(world, frame && FRAME)
    return [...entities.values()].map((eid) => columns.map((each) => each.map((field) => field[eid])))
  })
}

const apart = (a, b, sign = 1) => Math.hypot(...a.map((value, at) => value - sign * b[at]))
const angle = (a, b) => 4 * Math.asin(Math.min(apart(a, b), apart(a, b, -1)) / 2)
const alone = clips.map((clip) => (playClip(world, root, clip, { loop: false }), record()))

const dot = (a, b) => a.reduce((sum, value, at) => sum + value * b[at], 0)
/** Two rotations that pass through half a turn apart: the short way between them changes sides, as in three.js. */
const changesSides = (a0, a1, b0, b1) => dot(a0, b0) * dot(a1, b1) * dot(a0, a1) * dot(b0, b1) <= 0

const sides = new Map()
let jumps = 0
for (const [first, from] of alone.entries()) {
  for (const [second, to] of alone.entries()) {
    playClip(world, root, clips[first], { loop: false })
    playClip(world, root, clips[second], { loop: false, fade: FRAMES * FRAME })
    const faded = record()
    for (const [joint, { name }] of [...entities.keys()].entries()) {
      for (const [part, distance] of [angle, apart].entries()) {
        for (let frame = 1; frame <= FRAMES; frame++) {
          const at = (poses, when = frame) => poses[when][joint][part]
          const stepOf = (poses) => distance(at(poses, frame - 1), at(poses))
          // What each clip moves by itself, and the fade's share of the way between them.
          const allowed = stepOf(from) + stepOf(to) + distance(at(from), at(to)) / FRAMES + SLACK
          if (stepOf(faded) <= allowed) continue
          if (part === 0 && changesSides(at(from, frame - 1), at(from), at(to, frame - 1), at(to))) {
            sides.set(name, (sides.get(name) ?? 0) + 1)
            continue
          }
          jumps++
          console.log(
            `${clips[first].name} to ${clips[second].name}: ${name} jumps by ${stepOf(faded).toFixed(2)} in frame ${frame}`,
          )
        }
      }
    }
  }
}
console.log(`${clips.length ** 2} fades. Jumps where the short way changes sides:`, sides, `Other jumps: ${jumps}`)
process.exitCode = Number(jumps > 0 || clips.length < 2)
