// The character, with clips as they come from an animator: its walk and its run travel forward.

import { createCharacter, createSwingClip, SWINGS } from '../models/character.js'

const run = (bone: string, phase: number): number | undefined =>
  ({
    Spine: 0.25,
    Arm: Math.sin(phase),
    Forearm: -1.4,
    Thigh: -0.2 - Math.sin(phase),
    Shin: 0.9 + 0.9 * Math.cos(phase),
  })[bone]

/** The sword arm rises, and is down again half-way through. */
const strike = (bone: string, phase: number): number | undefined =>
  ({ Chest: -0.3 * Math.sin(phase), Arm: -1 - 1.6 * Math.sin(phase), Forearm: -0.3 })[bone]

export const FIGHTER = {
  scene: createCharacter().scene,
  animations: [
    createSwingClip('Idle', SWINGS.Idle),
    createSwingClip('Cheer', SWINGS.Cheer),
    createSwingClip('Walk', SWINGS.Walk, 1, 2),
    createSwingClip('Run', run, 0.7, 3.5),
    createSwingClip('Strike', strike, 0.6),
  ],
}
