// All features in one small world: seeded actions on it and on a reference model, compared after every frame.
import { forSeeds } from '../support/seeds.js'
import { MODES } from '../support/world.js'
import { clips } from './together/clips.js'
import { crowds } from './together/crowds.js'
import { instances } from './together/instances.js'
import { lifetime, removeEverything } from './together/lifetime.js'
import { motion } from './together/motion.js'
import { observers } from './together/observers.js'
import { pixiLinks } from './together/pixi-links.js'
import { plane } from './together/plane.js'
import { Scene } from './together/scene.js'
import { skins } from './together/skins.js'
import { snapshots } from './together/snapshots.js'
import { threeLinks } from './together/three-links.js'
import { transforms } from './together/transforms.js'
import { worldSpace } from './together/world-space.js'

/** Within each phase of a frame, their systems run in this order. */
const FEATURES = [
  transforms,
  worldSpace,
  plane,
  observers,
  threeLinks,
  pixiLinks,
  instances,
  clips,
  motion,
  skins,
  crowds,
  snapshots,
  lifetime,
]
const SEEDS = 56
const ACTIONS = 250

test('all features together do what the model does, on both backends and in both change modes', () => {
  const tally = new Map()
  let scene
  forSeeds(SEEDS, (random, seed) => {
    scene = new Scene(FEATURES, MODES[seed % MODES.length], random, tally)
    try {
      for (let count = 0; count < ACTIONS; count++) scene.act()
      scene.frame()
      removeEverything(scene)
    } catch (cause) {
      throw new Error(`After these actions:\n${scene.log.join('\n')}`, { cause })
    }
  })
  const wanted = scene.features.flatMap(({ actions, mustSee = [] }) => [...Object.keys(actions), ...mustSee])
  expect(wanted.filter((entry) => !tally.has(entry))).toEqual([])
})
