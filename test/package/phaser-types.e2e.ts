import assert from 'node:assert/strict'
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs'
import { test } from 'node:test'
import { run, tool } from './support.js'

const [, SNIPPET] = /^## Phaser$[^]*?^```typescript\n([^]*?)^```/m.exec(readFileSync('docs/2d.md', 'utf8'))

const GAME = `
import { createWorld } from 'bitecs'
import { getWorldPosition, setWorldPosition, transformPoint, transformSystem } from 'bitecs-transforms'
import { addTransform2d, aimAt } from 'bitecs-transforms/2d'
import { convertPhaser, getLinkedEntity, linkPhaser, linkPhaserByQuery } from 'bitecs-transforms/phaser'
import { pullFromPhaserSystem, pushToPhaserSystem } from 'bitecs-transforms/phaser'

const [world, Ship, Turret] = [createWorld(), {}, {}]

export class Game extends Phaser.Scene {
  ${SNIPPET}

  use(image: Phaser.GameObjects.Image, container: Phaser.GameObjects.Container, point: Phaser.Math.Vector2) {
    for (const [object, eid] of convertPhaser(world, container)) linkPhaser(world, eid, object.setActive(true))
    convertPhaser(world, [image, container], { onNode: (object) => object.setName('converted') })
    convertPhaser(world, this.add.layer())
    linkPhaser(world, 1, this.matter.add.sprite(0, 0, 'ship'), { direction: 'pull' })
    linkPhaserByQuery(world, { query: [], create: () => this.add.text(0, 0, ''), destroy: (text) => text.setText('') })
    this.input.on('gameobjectdown', (_: unknown, object: Phaser.GameObjects.GameObject) => getLinkedEntity(world, object))

    addTransform2d(world, 1, { position: point, scale: point, pivot: new Phaser.Math.Vector3() })
    aimAt(world, 1, this.input.activePointer.position)
    setWorldPosition(world, 1, point)
    getWorldPosition(world, 1, point).normalize()
    transformPoint(world, 1, point, point).angle()
    // @ts-expect-error A point is no game object.
    linkPhaser(world, 1, point)
  }
}
`

for (const name of ['phaser', 'phaser-3.90']) {
  test(`the types of ${name} fit ours, and the manual's scene compiles`, () => {
    const folder = `.scratch/types-${name}`
    const include = ['.', `../../node_modules/${name}/types/phaser.d.ts`]
    mkdirSync(folder, { recursive: true })
    writeFileSync(`${folder}/game.ts`, GAME)
    writeFileSync(`${folder}/tsconfig.json`, JSON.stringify({ extends: '../../tsconfig.json', include }))
    assert.equal(run(tool('tsc'), ['-p', folder]), '')
  })
}
