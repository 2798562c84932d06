export { runCases } from './phaser-cases.js'
export { compareTwins, drawTwins } from './phaser-twins.js'
