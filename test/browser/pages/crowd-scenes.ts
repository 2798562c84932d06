import { CAMERAS } from './crowd-cameras.js'
import { MATERIALS } from './crowd-materials.js'
import { PASSES } from './crowd-passes.js'
import { compareTwins } from './twin-scenes.js'

export const SCENES = { ...CAMERAS, ...MATERIALS, ...PASSES }

export const compareScene = (name, options) => compareTwins({ ...SCENES[name].options, ...options }, SCENES[name])
