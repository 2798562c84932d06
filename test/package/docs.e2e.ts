import assert from 'node:assert/strict'
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { basename, dirname, join } from 'node:path'
import { test } from 'node:test'
import { pathToFileURL } from 'node:url'
import { Document, NodeIO } from '@gltf-transform/core'
import { addEntity, createWorld } from 'bitecs'
import { addTransform, getWorldPosition, registerTransforms, transformSystem } from 'bitecs-transforms'
import { addAnimator, animationSystem, playClip } from 'bitecs-transforms/animation'
import { convertGltf } from 'bitecs-transforms/gltf'
import { addInterpolation, interpolationSystem } from 'bitecs-transforms/motion'
import { pushToThreeSystem } from 'bitecs-transforms/three'
import { PerspectiveCamera } from 'three'
import { generateApiReference } from '../../scripts/api-reference.js'
import { describeChain, toBinary } from '../support/fbx-file.js'
import { blocksIn, examplesIn, linesOf, NAVIGATOR, run, tool } from './support.js'

// Inside the checkout, where the package's name and the engines resolve.
const FOLDER = '.scratch/docs'
const pages = [
  'README.md',
  ...readdirSync('docs')
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
]
const examples = pages.flatMap((page) =>
  examplesIn(page).map((example, index) => ({
    ...example,
    file: `${FOLDER}/${basename(page, '.md')}-${index + 1}.ts`,
  })),
)

// A `ts` block is a program, which is run. These are fragments, which are compiled.
const EXTENSIONS = { typescript: 'ts', tsx: 'tsx', js: 'js' }
const OTHER_LANGUAGES = ['ts', 'sh', 'json', 'text']
const blocks = pages
  .filter((page) => page !== 'docs/api.md')
  .flatMap((page) => blocksIn(page).map((block, index) => ({ ...block, page, index })))

/** feature-recipe.e2e.ts compiles these where they belong, one of them as AssemblyScript. */
const isSourceFile = ({ page, language, code }) =>
  page === 'docs/architecture.md' && language === 'typescript' && code.startsWith('// src/')

/** Phaser's fragment is a scene's method, as test/browser/phaser.e2e.ts runs it. All others are whole modules. */
const asModule = (code) =>
  code.startsWith('create() {')
    ? `import { createWorld } from 'bitecs'
      import { transformSystem } from 'bitecs-transforms'
      import { linkPhaserByQuery, pullFromPhaserSystem, pushToPhaserSystem } from 'bitecs-transforms/phaser'
      import Phaser from 'phaser'
      const [world, Ship, Turret] = [createWorld(), {}, {}]
      export class Game extends Phaser.Scene { ${code} }`
    : code

const fragments = blocks
  .filter((block) => Object.hasOwn(EXTENSIONS, block.language) && !isSourceFile(block))
  .map(({ page, index, language, code }) => ({
    code: asModule(code),
    file: `${FOLDER}/${basename(page, '.md')}-block-${index + 1}.${EXTENSIONS[language]}`,
  }))

rmSync(FOLDER, { recursive: true, force: true })
mkdirSync(FOLDER, { recursive: true })
for (const { file, code } of [...examples, ...fragments]) writeFileSync(file, code)

test('every block is in a language that is compiled, or known to be no code', () => {
  const known = [...Object.keys(EXTENSIONS), ...OTHER_LANGUAGES]
  for (const { page, index, language } of blocks)
    assert.ok(known.includes(language), `Block ${index + 1} of ${page} is in "${language}". Use ${known.join(', ')}.`)
})

test("the examples and fragments compile in strict mode, with the engines' real types and no casts", () => {
  const compilerOptions = { jsx: 'react-jsx', allowJs: true, checkJs: true }
  const config = { extends: '../../tsconfig.json', compilerOptions, include: ['.'] }
  writeFileSync(`${FOLDER}/tsconfig.json`, JSON.stringify(config))
  assert.equal(run(tool('tsc'), ['-p', FOLDER]), '')
  assert.deepEqual(
    [...examples, ...fragments].filter(({ code }) => /\) as |\w as [A-Z]/.test(code)),
    [],
  )
})

for (const { file, prints } of examples) {
  test(`${basename(file)} prints what it says, and exits`, () => {
    assert.notEqual(prints.length, 0)
    assert.deepEqual(linesOf(run(tool('tsx'), ['--import', NAVIGATOR, file])), prints)
  })
}

/** The fragment that exports a function of this name. */
const importFragment = (name) =>
  import(pathToFileURL(fragments.find(({ code }) => code.includes(`function ${name}(`)).file).href)

function createPlayer() {
  const world = createWorld()
  registerTransforms(world, { onWarning: ({ message }) => assert.fail(message) })
  const player = addEntity(world)
  addTransform(world, player)
  return { world, player }
}

function assertNear(actual, wanted) {
  assert.ok(
    wanted.every((value, at) => Math.abs(actual[at] - value) < 1e-3),
    `${[...actual]} should be ${wanted}`,
  )
}

/** A .glb of one triangle, whose only joint rises by 4 and goes 2 along X in two seconds. */
function skinnedTriangle() {
  const document = new Document()
  const buffer = document.createBuffer()
  const accessor = (type, array) => document.createAccessor().setType(type).setArray(array).setBuffer(buffer)
  const triangle = document
    .createPrimitive()
    .setAttribute('POSITION', accessor('VEC3', Float32Array.of(0, 0, 0, 1, 0, 0, 0, 1, 0)))
    .setAttribute('JOINTS_0', accessor('VEC4', new Uint8Array(12)))
    .setAttribute('WEIGHTS_0', accessor('VEC4', Float32Array.of(1, 0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0)))
  const hips = document.createNode('Hips')
  const body = document.createNode('Body').setMesh(document.createMesh().addPrimitive(triangle))
  document
    .createScene()
    .addChild(hips)
    .addChild(body.setSkin(document.createSkin().addJoint(hips)))
  const sampler = document
    .createAnimationSampler()
    .setInput(accessor('SCALAR', Float32Array.of(0, 2)))
    .setOutput(accessor('VEC3', Float32Array.of(0, 0, 0, 2, 4, 0)))
  const channel = document.createAnimationChannel().setTargetNode(hips).setTargetPath('translation')
  document.createAnimation().addSampler(sampler).addChannel(channel.setSampler(sampler))
  return new NodeIO().writeBinary(document)
}

test("the Babylon recipe moves a skinned mesh's vertices, on Babylon's own loader and NullEngine", async (t) => {
  const { FreeCamera, NullEngine, Scene, Vector3 } = await import('@babylonjs/core')
  const { addCharacter, beforeRender } = await importFragment('addCharacter')
  const { world, player } = createPlayer()
  const engine = new NullEngine()
  t.after(() => engine.dispose())
  const scene = new Scene(engine)
  scene.activeCamera = new FreeCamera('', new Vector3(0, 0, -30), scene)

  await addCharacter(world, player, scene, await skinnedTriangle())
  addTransform(world, player, { position: [10, 0, 0] })
  const body = scene.getMeshByName('Body')
  // Babylon is left-handed, so its loader mirrors X.
  for (const wanted of [
    [9.5, 1, 0],
    [9, 2, 0],
  ]) {
    beforeRender(world, 0.5)
    scene.render()
    const vertex = Vector3.FromArray(body.getPositionData(true))
    assertNear(Vector3.TransformCoordinates(vertex, body.getWorldMatrix()).asArray(), wanted)
  }
})

test('the Mixamo recipe plays an .fbx in inches with Y up on a rig in centimetres with Z up', async () => {
  const { readMixamoClip } = await importFragment('readMixamoClip')
  const { world, player } = createPlayer()
  const nodes = [
    { name: 'Armature', scale: [0.01, 0.01, 0.01], rotation: [-Math.SQRT1_2, 0, 0, Math.SQRT1_2], children: [1] },
    { name: 'Hips' },
  ]
  const entities = convertGltf(world, { nodes }, { parent: player })
  const [armature, hips] = entities.values()
  const keys = {
    translation: [
      [0, 100, 0],
      [0, 100, 200],
    ],
  }
  const fbx = toBinary(describeChain([{ name: 'mixamorig:Hips', keys }], { UnitScaleFactor: 2.54 }))

  addAnimator(world, player, entities)
  playClip(world, player, await readMixamoClip(world, armature, fbx))
  assertNear(getWorldPosition(animationSystem(world, 1), hips), [0, 2.54, 2.54])
})

test('the physics recipe interpolates a Rapier body', async () => {
  const { default: RAPIER } = await import('@dimforge/rapier3d-compat')
  const { stepPhysics } = await importFragment('stepPhysics')
  const { world, player } = createPlayer()
  await RAPIER.init()
  const physics = new RAPIER.World({ x: 0, y: 0, z: 0 })
  const body = physics.createRigidBody(RAPIER.RigidBodyDesc.kinematicVelocityBased().setLinvel(60, 0, 0))
  addInterpolation(world, player)
  stepPhysics(world, physics, new Map([[player, body]]))
  assertNear(getWorldPosition(interpolationSystem(world, 0.5), player), [0.5, 0, 0])
})

test("the follow camera takes the player's position, and not its turns", async () => {
  const { follow } = await importFragment('follow')
  const { world, player } = createPlayer()
  const camera = new PerspectiveCamera()
  follow(world, player, camera)
  addTransform(world, player, { position: [3, 0, 0], angle: 1 })
  pushToThreeSystem(transformSystem(world))
  assertNear(camera.matrixWorld.elements.slice(12), [3, 5, 8])
})

/** The anchors that GitHub gives a page's headings. */
const anchorsIn = (page) =>
  [...readFileSync(page, 'utf8').matchAll(/^#+ (.*)/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  )

test('links between the pages lead somewhere', () => {
  for (const page of pages) {
    for (const [, path, anchor] of readFileSync(page, 'utf8').matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g)) {
      const target = path ? join(dirname(page), path) : page
      assert.ok(existsSync(target), `${page} links to ${path}`)
      if (anchor && target.endsWith('.md'))
        assert.ok(anchorsIn(target).includes(anchor), `${page} links to ${path}#${anchor}`)
    }
  }
})

test('docs/api.md is the public API (if not, run `npm run api`)', () => {
  assert.equal(readFileSync('docs/api.md', 'utf8'), generateApiReference())
})
