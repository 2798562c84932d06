import assert from 'node:assert/strict'
import { existsSync, readFileSync } from 'node:fs'
import { after, before, test } from 'node:test'
import { createServer } from 'vite'
import { launchChromium } from '../../scripts/chromium.js'
import { createAnimatedGltf } from '../support/animated-gltf.js'
import { describeChain, toBinary } from '../support/fbx-file.js'

const FOX = '../shared/corpus/clips/Fox.glb'
let browser, server

before(async () => {
  server = await (
    await createServer({ root: 'examples', logLevel: 'error', server: { host: '127.0.0.1', port: 0 } })
  ).listen()
  browser = await launchChromium()
})
after(() => Promise.all([browser?.close(), server?.close()]))

async function withPage(path, drive) {
  const page = await browser.newPage({ viewport: { width: 1100, height: 700 } })
  const errors = []
  page.setDefaultTimeout(90_000)
  page.on('pageerror', (error) => errors.push(error.message))
  page.on('console', (message) => message.type() === 'error' && errors.push(message.text()))
  try {
    await page.goto(server.resolvedUrls.local[0] + path)
    await drive(page, (selector, hasText) => page.locator(selector, { hasText }).waitFor())
  } finally {
    await page.close()
    assert.deepEqual(errors, [])
  }
}

function drop(page, name, contents) {
  return page.evaluate(
    ([name, bytes]) => {
      const dataTransfer = new globalThis.DataTransfer()
      dataTransfer.items.add(new File([Uint8Array.from(bytes)], name))
      globalThis.document.dispatchEvent(new globalThis.DragEvent('drop', { dataTransfer }))
    },
    [name, [...Buffer.from(contents)]],
  )
}

async function readPixels(page, png) {
  const { text, width } = await page.evaluate(async (encoded) => {
    const image = await globalThis.createImageBitmap(await (await fetch(`data:image/png;base64,${encoded}`)).blob())
    const context = new globalThis.OffscreenCanvas(image.width, image.height).getContext('2d')
    context.drawImage(image, 0, 0)
    const { data } = context.getImageData(0, 0, image.width, image.height)
    return { text: new Uint8Array(data.buffer).toBase64(), width: image.width }
  }, png.toString('base64'))
  return { data: Buffer.from(text, 'base64'), width }
}

/** Leaves a screenshot in .scratch/screenshots, and counts its pixels that are plainly red or orange. */
async function countWarmPixels(page, title) {
  const { data } = await readPixels(page, await page.screenshot({ path: `.scratch/screenshots/${title}.png` }))
  return data.filter((red, at) => at % 4 === 0 && red > 1.2 * data[at + 1] && red > 2 * data[at + 2]).length
}

/** The animated door, with a red triangle for a mesh. */
function createDoor() {
  const json = createAnimatedGltf()
  const corners = Buffer.from(Float32Array.of(-20, 0, 0, 20, 0, 0, 0, 30, 0).buffer)
  json.buffers.push({ byteLength: 36, uri: `data:application/octet-stream;base64,${corners.toString('base64')}` })
  const bufferView = json.bufferViews.push({ buffer: 1, byteLength: 36 }) - 1
  const POSITION =
    json.accessors.push({
      bufferView,
      type: 'VEC3',
      componentType: 5126,
      count: 3,
      min: [-20, 0, 0],
      max: [20, 30, 0],
    }) - 1
  json.nodes[0].mesh = 0
  const materials = [{ pbrMetallicRoughness: { baseColorFactor: [1, 0, 0, 1], metallicFactor: 0 } }]
  return JSON.stringify({
    ...json,
    scenes: [{ nodes: [0] }],
    materials,
    meshes: [{ primitives: [{ attributes: { POSITION }, material: 0 }] }],
  })
}

const waitForChange = async (page, label) => {
  const first = await page.getByLabel(label).inputValue()
  await page.waitForFunction(
    ([field, old]) => field.value !== old,
    [await page.getByLabel(label).elementHandle(), first],
  )
}

test('the inspector follows switches, drags and a change of parent', () =>
  withPage('playground/#inspector', async (page, sees) => {
    await page.getByRole('button', { name: 'Base' }).click()
    await page.getByLabel('Scale', { exact: true }).click()
    await sees('#explanation', 'NonUniformScale is ignored: Scale takes precedence')
    await sees('#problems', 'Entity 1 has Scale and NonUniformScale')

    const worldX = () => page.getByLabel('LocalToWorld 12').inputValue()
    await page.getByLabel('Translation x').scrollIntoViewIfNeeded()
    const { x, y } = await page.getByLabel('Translation x').boundingBox()
    await page.mouse.move(x + 20, y + 8)
    await page.mouse.down()
    await page.mouse.move(x - 80, y + 8, { steps: 2 })
    await page.mouse.up()
    assert.equal(await worldX(), '-2.5')

    await page.getByLabel('Parent entity').selectOption('Hand')
    await sees('#notice', 'would make a cycle')
    await page.getByRole('button', { name: 'Hand' }).click()
    const before = await worldX()
    await page.getByLabel('Parent entity').selectOption('Base')
    await sees('#explanation', 'a child of 1')
    assert.equal(await worldX(), before)
  }))

test('a dropped file is converted, and its names stay text', () =>
  withPage('playground/#inspector', async (page, sees) => {
    const name = '<img src=x onerror=alert(1)>'
    const gltf = JSON.stringify({ asset: { version: '2.0' }, nodes: [{ name, translation: [7, 0, 0] }] })
    await sees('#tree', 'Base')
    assert.equal(await page.locator('#problems').textContent(), '')
    await page.screenshot({ path: '.scratch/screenshots/inspector.png' })
    await drop(page, 'scene.gltf', gltf)
    await sees('#tree', name)
    assert.deepEqual(
      [await page.locator('img').count(), await page.getByLabel('LocalToWorld 12').inputValue()],
      [0, '7'],
    )
    await drop(page, 'scene.gltf', gltf.slice(0, -5))
    await sees('#notice', 'Cannot read scene.gltf: glTF: the file is truncated')
    await sees('#tree', name)
  }))

test('a dropped glTF shows its mesh and plays, and so does an FBX', () =>
  withPage('playground/#inspector', async (page, sees) => {
    await sees('#tree', 'Base')
    await drop(page, 'door.gltf', createDoor())
    await sees('#tree', 'door')
    await waitForChange(page, 'LocalToWorld 12')
    await page.getByLabel('Clip').selectOption('At rest')
    const atRest = await countWarmPixels(page, 'inspector-door')
    await page.getByLabel('NonUniformScale', { exact: true }).click()
    await page.getByLabel('NonUniformScale x').fill('0.25')
    const narrowed = await countWarmPixels(page, 'inspector-door-narrowed')
    assert.ok(atRest > 5000 && narrowed < atRest / 2, `The mesh covers ${atRest} pixels, and then ${narrowed}.`)

    await drop(
      page,
      'lift.fbx',
      toBinary(
        describeChain([
          {
            name: 'lift',
            keys: {
              translation: [
                [0, 0, 0],
                [0, 900, 0],
              ],
            },
          },
        ]),
      ),
    )
    await page.getByRole('button', { name: 'lift' }).click()
    await waitForChange(page, 'LocalToWorld 13')
  }))

test('a fox is a fox', { skip: !existsSync(FOX) }, () =>
  withPage('playground/#inspector', async (page, sees) => {
    await sees('#tree', 'Base')
    await drop(page, 'Fox.glb', readFileSync(FOX))
    await sees('#tree', 'b_Hip_01')
    assert.ok((await countWarmPixels(page, 'inspector-fox')) > 5000)
  }),
)

test('the crowd runs on every updater, and takes a dropped model', () =>
  withPage('playground/#crowd', async (page, sees) => {
    for (const updater of ['three.js', 'js', 'threads', 'army', 'simd']) {
      await page.getByRole('button', { name: updater, exact: true }).click()
      await sees('#caption', new RegExp(`^${updater}: 100 characters`))
      await sees('.result', new RegExp(`^${updater}[\\d.]+ ms$`))
    }
    assert.ok((await countWarmPixels(page, 'crowd')) < 100)
    await drop(page, 'door.gltf', createDoor())
    await page.waitForFunction(() => globalThis.document.querySelectorAll('.result').length === 1)
    assert.ok((await countWarmPixels(page, 'crowd-doors')) > 5000)
  }))

test('the crowd page shows an army', () =>
  withPage('playground/#crowd', async (page, sees) => {
    await sees('#caption', '100 characters')
    await drop(page, 'door.gltf', createDoor())
    await page.getByRole('button', { name: '20,000' }).click()
    await sees('#caption', 'army: 20,000 characters')
    await sees('.result', /^army/)
    assert.ok((await countWarmPixels(page, 'crowd-army')) > 50_000)
  }))

test('the 2D game is played: aim, shoot, save, flip, and load', () =>
  withPage('game-2d/', async (page, sees) => {
    /** The middle of the pixels that pass a test, in the game's own units. */
    async function find(title, isWanted) {
      const png = await page.locator('canvas').screenshot({ path: `.scratch/screenshots/game-2d-${title}.png` })
      const { data, width } = await readPixels(page, png)
      const found = []
      for (let at = 0; at < data.length; at += 4)
        if (isWanted(data[at], data[at + 1], data[at + 2], ((at / 4 / width) * 960) / width)) found.push(at / 4)
      const mean = (of) => ((found.reduce((sum, at) => sum + of(at), 0) / found.length) * 960) / width
      return { x: mean((at) => at % width), y: mean((at) => Math.floor(at / width)) }
    }
    const hull = (title) => find(title, (r, g, b) => r < 5 && g > 185 && b > 250)
    const turrets = (title) => find(title, (r, g, b) => r === 176 && g === 196 && b === 222)
    const pointAt = ({ x, y }) => page.mouse.move((x * 1100) / 960, (y * 1100) / 960)
    const settle = () =>
      page.evaluate(async () => {
        for (let frame = 0; frame < 12; frame++) await new Promise(globalThis.requestAnimationFrame)
      })
    async function barrelsLean(title, x) {
      await pointAt({ x, y: 480 })
      await settle()
      return (await turrets(title)).x
    }

    await sees('output', 'Enemies: 3. Bullets: 0.')
    assert.ok((await barrelsLean('right', 950)) > (await barrelsLean('left', 10)) + 6)
    const start = await hull('start')
    await page.getByRole('button', { name: 'Save' }).click()

    await page.keyboard.down('KeyA')
    await settle()
    await page.keyboard.up('KeyA')
    assert.ok((await barrelsLean('flipped-right', 950)) > (await barrelsLean('flipped-left', 10)) + 6)
    assert.ok((await hull('flipped')).x < start.x - 10)
    // The lowest enemy is below y = 240. On a slow machine, it may have sailed on by the time of a shot.
    for (let shots = 0; (await page.locator('output').textContent()).includes('Enemies: 3'); shots++) {
      assert.ok(shots < 5)
      await pointAt(await find('enemy', (r, g, b, y) => y > 240 && r > 250 && g < 105 && b < 80))
      await page.mouse.down()
      await page.mouse.up()
      await sees('output', /Bullets: [12]/)
      await sees('output', 'Bullets: 0')
    }
    await page.screenshot({ path: '.scratch/screenshots/game-2d.png' })

    await page.getByRole('button', { name: 'Load' }).click()
    await sees('output', 'Enemies: 3. Bullets: 0.')
    assert.ok((await barrelsLean('loaded-right', 950)) > (await barrelsLean('loaded-left', 10)) + 6)
    assert.ok(Math.abs((await hull('loaded')).x - start.x) < 1)
  }))

test("in the 3D game, a walk becomes a run at the clips' own speeds, and a strike lands on its event", () =>
  withPage('game/', async (page, sees) => {
    await sees('output', 'At 0, 0. 5 guards. Speed 0.')
    await page.mouse.click(550, 245)
    await sees('output', 'health 3')
    await page.keyboard.press('KeyF')
    await page.keyboard.down('KeyW')
    await sees('output', 'Speed 2.')
    await sees('output', /At 0, -[56]\. .*health 3/)
    await page.keyboard.up('KeyW')
    await page.keyboard.press('KeyF')
    await sees('output', 'health 2')
    await page.screenshot({ path: '.scratch/screenshots/game-strike.png' })

    await page.keyboard.down('ShiftLeft')
    await page.keyboard.down('KeyS')
    await sees('output', 'Speed 5.')
    await page.screenshot({ path: '.scratch/screenshots/game-run.png' })
  }))

test('the game is played: pick, shoot, save, walk, and load', () =>
  withPage('game/', async (page, sees) => {
    await sees('output', 'At 0, 0. 5 guards.')
    // The middle guard's chest.
    await page.mouse.click(550, 245)
    await sees('output', 'health 3')
    await page.keyboard.press('Space')
    await sees('output', 'health 2')
    assert.ok((await countWarmPixels(page, 'game')) > 1500)
    await page.getByRole('button', { name: 'Save' }).click()

    await page.keyboard.press('Space')
    await sees('output', 'health 1')
    await page.keyboard.press('Space')
    await sees('output', '4 guards.')
    await page.keyboard.down('KeyS')
    await sees('output', /At 0, [2-9]/)
    await page.keyboard.up('KeyS')

    await page.getByRole('button', { name: 'Load' }).click()
    await sees('output', 'At 0, 0. 5 guards.')
    await page.mouse.click(550, 245)
    await sees('output', 'health 2')
  }))

test('the WebGPU example draws the characters in view', () =>
  withPage('webgpu/', async (page, sees) => {
    await sees('p', /^[1-3]\d\d of 400/)
    assert.ok((await countWarmPixels(page, 'webgpu')) > 20_000)
  }))
