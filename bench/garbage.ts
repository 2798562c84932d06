import { addEntity, createWorld } from 'bitecs'
import {
  addTransform,
  cloneHierarchy,
  getChangedEntities,
  getWorldPosition,
  getWorldRotation,
  getWorldScale,
  lookAt,
  registerTransforms,
  setWorldPosition,
  setWorldRotation,
  transformPoint,
  transformSystem,
  type TransformOptions,
} from 'bitecs-transforms'
import { addTransform2d, aimAt, getWorldMatrix2d } from 'bitecs-transforms/2d'
import {
  addAnimator,
  animationSystem,
  blendClip,
  createClip,
  editClip,
  getClipEvents,
  playClip,
  readThreeClips,
  setRootMotion,
} from 'bitecs-transforms/animation'
import { createCrowd, crowdSystem, spawnMember } from 'bitecs-transforms/crowd'
import { setInheritance } from 'bitecs-transforms/inheritance'
import { addInterpolation, interpolationSystem, runFixedStep } from 'bitecs-transforms/motion'
import { linkPixi, pullFromPixiSystem, pushToPixiSystem, type LinkOptions } from 'bitecs-transforms/pixi'
import { convertThree } from 'bitecs-transforms/three'
import { getHeapStatistics } from 'node:v8'
import { PerspectiveCamera, Quaternion, Scene, Vector3 } from 'three'
import { createCharacter } from '../examples/models/character.js'
import { createCharacters, FRAME_SECONDS } from './characters.js'
import { createScene, movingNodes, poseAt, type SceneName } from './scenes.js'
import { createOurs } from './subjects/ours.js'
import { median } from './timing.js'

const FRAMES = 400
/** Code that runs once a frame boxes its numbers until V8 has optimised it. */
const FRAMES_TO_OPTIMISE = 10_000

/** Bytes that `work` adds to the heap, less what the measuring itself adds. */
function garbageOf(work: () => unknown, write?: (frame: number) => void, frames = FRAMES): number {
  const samples = Array.from({ length: frames }, (_, frame) => {
    write?.(frame)
    const first = getHeapStatistics().used_heap_size
    const before = getHeapStatistics().used_heap_size
    work()
    return getHeapStatistics().used_heap_size - before - (before - first)
  })
  return median(samples.slice(-FRAMES / 2))
}

/** For an update and a read of its changes. */
export function measureGarbage(name: SceneName, options: TransformOptions, size: number): number {
  const scene = createScene(name, size)
  const subject = createOurs(scene, options)
  const moving = movingNodes(scene, 'all')
  return garbageOf(
    () => (subject.update(), getChangedEntities(subject.world)),
    (frame) => subject.move(moving, poseAt(frame)),
  )
}

const FEATURE_FRAMES = {
  animation: (options: TransformOptions) => createCharacters(createCharacter(), 2, 10, options).update,
  player(options: TransformOptions): () => unknown {
    const world = createWorld()
    registerTransforms(world, options)
    const { scene, animations } = createCharacter()
    const events = [0, 0.3, 0.6].map((time) => ({ time, name: 'step' }))
    const [idle, walk, cheer] = readThreeClips(animations).map((clip) => editClip(clip, { events }))
    const turn = createClip({
      tracks: [{ target: 'Head', component: 'PostRotationEulerYXZ', times: [0, 1], values: [0, 0, 0, 1, 2, 3] }],
    })
    const entities = convertThree(world, scene)
    const player = entities.get(scene)!
    addAnimator(world, player, entities)
    setRootMotion(world, player, 'Hips')
    blendClip(world, player, turn, { layer: 2, additive: true })
    const players = Array.from({ length: 10 }, () => cloneHierarchy(world, player).get(player)!)
    // Whole numbers, as V8 boxes a fraction that it reads from options of several shapes.
    const [gait, upper] = [
      { sync: true, weight: 1 },
      { layer: 1, mask: 'Head', restart: false, fade: 1 },
    ]
    return () => {
      for (let at = 0; at < players.length; at++) {
        blendClip(world, players[at], idle, gait)
        blendClip(world, players[at], walk, gait)
        playClip(world, players[at], cheer, upper)
      }
      // Long enough to pass an event on every frame.
      return getClipEvents(transformSystem(animationSystem(world, 0.45)))
    }
  },
  motion(options: TransformOptions): () => unknown {
    const { world, eids } = createOurs(createScene('crowd', 50), options)
    const modes = ['all', 'position', 'no-rotation', 'no-scale'] as const
    eids.forEach((eid, node) => (addInterpolation(world, eid), setInheritance(world, eid, modes[node % 4])))
    const body = { position: new Vector3(0.5, 0.5, 0.5), rotation: new Quaternion(0.6, 0.1, 0.1, 0.8) }
    const step = (): void => {
      body.rotation.x *= -1
      for (let node = 0; node < eids.length; node++) addTransform(world, eids[node], body)
      getWorldPosition(world, eids[0], body.position)
    }
    return () => transformSystem(interpolationSystem(runFixedStep(world, step), 0.5))
  },
  helpers(options: TransformOptions): () => unknown {
    const { world, eids } = createOurs(createScene('crowd', 20), options)
    const sprites = Array.from(eids, () => addEntity(world))
    sprites.forEach((eid, at) =>
      addTransform2d(world, eid, { position: [at, 1], parent: at > 0 ? sprites[at >> 1] : null }),
    )
    const [point, scale, rotation] = [
      new Vector3(0.5, 0.5, 0.5),
      new Vector3(0.5, 0.5, 0.5),
      new Quaternion(0.5, 0.5, 0.5, 0.5),
    ]
    const [target, matrix] = [new Vector3(9.5, 8.5, 7.5), new Float32Array(6)]
    return () => {
      for (let at = 0; at < eids.length; at++) {
        setWorldPosition(world, eids[at], getWorldPosition(world, eids[at], point))
        setWorldRotation(world, eids[at], getWorldRotation(world, eids[at], rotation))
        transformPoint(world, eids[at], getWorldScale(world, eids[at], scale), point)
        lookAt(world, eids[at], target)
        aimAt(world, sprites[at], target)
        getWorldMatrix2d(world, sprites[at], matrix)
      }
      transformSystem(world)
    }
  },
  army(options: TransformOptions): () => unknown {
    const world = createWorld()
    registerTransforms(world, options)
    const crowd = createCrowd(world, createCharacter(), { nodes: ['RightHand'], sharePosesBeyond: 10 })
    for (let z = 5; z < 15; z++) {
      const member = spawnMember(world, crowd, { position: [0, 0, -z] })
      for (const clip of crowd.clips.slice(z % 2, 2)) blendClip(world, member, clip)
    }
    const camera = new PerspectiveCamera()
    return () => crowdSystem(transformSystem(animationSystem(world, FRAME_SECONDS)), camera)
  },
  crowds(options: TransformOptions): () => unknown {
    const world = createWorld()
    registerTransforms(world, options)
    const crowd = createCrowd(world, createCharacter())
    for (let x = 0; x < 10; x++) playClip(world, spawnMember(world, crowd, { position: [x, 0, -5] }), crowd.clips[1])
    new Scene().add(crowd.object)
    const camera = new PerspectiveCamera()
    return () => crowdSystem(transformSystem(animationSystem(world, FRAME_SECONDS)), camera)
  },
}

export function measureFeatureGarbage(name: keyof typeof FEATURE_FRAMES, options: TransformOptions): number {
  return garbageOf(FEATURE_FRAMES[name](options), undefined, FRAMES_TO_OPTIMISE)
}

/** For a pull, an update and a push, of flat and nested containers and of particles, which `writer` moves. */
export async function measurePixiGarbage(
  direction: LinkOptions['direction'],
  writer: 'entities' | 'objects',
): Promise<number> {
  // PixiJS looks at it as it loads.
  globalThis.navigator ??= { userAgent: '' } as Navigator
  const { Container, Particle, ParticleContainer, Texture } = await import('pixi.js')
  const world = createWorld()
  const { Translation, RotationEulerXYZ, NonUniformScale } = registerTransforms(world)
  const stage = new Container({ isRenderGroup: true, x: 0.5 })
  const container = stage.addChild(new ParticleContainer())
  const links = Array.from({ length: 10 }).flatMap(() => {
    const [hull, ship] = [stage.addChild(new Container()), addEntity(world)]
    const parts = [hull, hull.addChild(new Container()), stage.addChild(new Container()), new Particle(Texture.EMPTY)]
    return parts.map((object) => {
      const eid = object === hull ? ship : addEntity(world)
      addTransform2d(world, eid, { parent: object === hull ? null : ship })
      linkPixi(world, eid, object, { direction, container: object instanceof Particle ? container : undefined })
      return { eid, object }
    })
  })
  function write(frame: number): void {
    const value = 1.25 + (frame % 100) / 128
    for (const { eid, object } of links) {
      if (writer === 'entities') {
        Translation.x[eid] = RotationEulerXYZ.z[eid] = NonUniformScale.x[eid] = value
        continue
      }
      object.x = object.rotation = value
      if (object instanceof Particle) object.scaleX = value
      else object.scale.x = value
    }
  }
  return garbageOf(() => pushToPixiSystem(transformSystem(pullFromPixiSystem(world))), write, FRAMES_TO_OPTIMISE)
}
