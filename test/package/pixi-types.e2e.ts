// The package describes PixiJS's objects by shape, so only a compiler can tell that the real ones fit.
import assert from 'node:assert/strict'
import { mkdirSync, writeFileSync } from 'node:fs'
import { test } from 'node:test'
import { run, tool } from './support.js'

const programFor = (name) => `
import { createWorld } from 'bitecs'
import { getWorldPosition, setWorldPosition } from 'bitecs-transforms'
import { addTransform2d, aimAt } from 'bitecs-transforms/2d'
import { convertPixi, getLinkedEntity, linkPixi, linkPixiByQuery, setPixiCamera } from 'bitecs-transforms/pixi'
import { Container, Graphics, Particle, ParticleContainer, Point, Sprite, Texture } from '${name}'

const [world, stage, sprite] = [createWorld(), new Container(), new Sprite()]
const [container, particle] = [new ParticleContainer(), new Particle(Texture.WHITE)]
for (const object of [stage, sprite, new Graphics(), container, particle]) linkPixi(world, 1, object)
linkPixi(world, 1, particle, { container, direction: 'both' })
linkPixiByQuery(world, { query: [], create: () => stage.addChild(new Sprite()), destroy: (old) => old.anchor.set(0) })
linkPixiByQuery(world, { query: [], create: () => particle, destroy: (old) => old.anchorY, container })
setPixiCamera(world, stage)
stage.on('pointerdown', ({ target, global }) => aimAt(world, getLinkedEntity(world, target)!, global))
for (const [object, eid] of convertPixi(world, stage, { skip: ({ visible }) => !visible })) linkPixi(world, eid, object)
convertPixi(world, [particle]).get(particle)
convertPixi(world, sprite, { onNode: (object) => object.getBounds() })

addTransform2d(world, 1, { position: new Point(), scale: sprite.scale, pivot: sprite.pivot })
setWorldPosition(world, 1, sprite.position)
getWorldPosition(world, 1, new Point()).clone()
getWorldPosition(world, 1, sprite.position).set(0)

// @ts-expect-error
linkPixi(world, 1, new Point())
// @ts-expect-error
linkPixi(world, 1, particle, { container: stage })
// @ts-expect-error
setPixiCamera(world, particle)
`

for (const name of ['pixi.js', 'pixi-8.6']) {
  test(`the types of ${name} fit the package's`, () => {
    const file = `.scratch/types/${name}.ts`
    mkdirSync('.scratch/types', { recursive: true })
    writeFileSync(file, programFor(name))
    const flags = ['--ignoreConfig', '--noEmit', '--strict', '--skipLibCheck', '--module', 'nodenext']
    assert.equal(run(tool('tsc'), [...flags, file]).trim(), '')
  })
}
