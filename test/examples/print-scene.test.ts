import { Document, WebIO } from '@gltf-transform/core'
import { mkdtempSync, rmSync, truncateSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { animate } from '../../examples/print-scene/animate.js'
import { gltfModel } from '../../examples/print-scene/model.js'
import { ORRERY } from '../../examples/print-scene/orrery.js'
import { readModel } from '../../examples/print-scene/read-file.js'
import { createAnimatedGltf } from '../support/animated-gltf.js'
import { describeChain, toAscii } from '../support/fbx-file.js'

const folder = mkdtempSync(join(tmpdir(), 'print-scene-'))
const file = join(folder, 'scene')
afterAll(() => rmSync(folder, { recursive: true }))

const TEXT = JSON.stringify({ asset: { version: '2.0' }, ...ORRERY }, null, 2).replace('Comet', 'Comète')
const print = async (contents) => (
  writeFileSync(file, contents),
  [...animate(await readModel(file))].map((line) => line.replace(/ +\(/, ' ('))
)

async function createGlb() {
  const document = new Document()
  document.createScene().addChild(document.createNode('box').setTranslation([1, 2, 3]))
  return Buffer.from(await new WebIO().writeBinary(document))
}

test('the tree is printed with world positions, as its roots turn', async () => {
  const lines = await print(TEXT)
  expect(lines.slice(0, 5)).toEqual([
    'Frame 0: as converted',
    '  Sun (0, 0, 0)',
    '    Planet (10, 0, 0)',
    '      Moon (10, 1, 2)',
    '    Comète (-6, 3, 0)',
  ])
  expect(lines).toContain('    Planet (8.66, 0, -5)')
  expect(await print(await createGlb())).toContain('  box (1, 2, 3)')
})

test.each([
  ['a byte-order mark', `\ufeff${TEXT}`],
  ['Windows line ends', TEXT.replaceAll('\n', '\r\n')],
  ['UTF-16', Buffer.from(`\ufeff${TEXT}`, 'utf16le')],
])('%s changes nothing', async (_, contents) => {
  expect(await print(contents)).toEqual(await print(TEXT))
})

test('a file cut off anywhere is called truncated', async () => {
  for (const whole of [Buffer.from(TEXT), await createGlb()]) {
    for (let length = 4; length < whole.length; length++)
      await expect(print(whole.subarray(0, length))).rejects.toThrow(/truncated/)
  }
})

test.each([
  [Buffer.from([0x89, 0x50, 0x4e, 0x47, 0, 0, 0, 13]), /binary, but not GLB/],
  [Buffer.from(TEXT, 'latin1'), /not UTF-8/],
  ['', /empty/],
  ['<html></html>', /not valid JSON/],
  ['{"name":"a package"}', /not glTF 2.0/],
  ['{"asset":{"version":"1.0"},"nodes":{}}', /not glTF 2.0/],
])('%# is refused with its cause', async (contents, message) => {
  await expect(print(contents)).rejects.toThrow(message)
})

test('a missing file and one over the limit are refused unread', async () => {
  await expect(readModel(join(folder, 'missing'))).rejects.toThrow(/no such file/)
  writeFileSync(file, '')
  truncateSync(file, 500_000_001)
  await expect(readModel(file)).rejects.toThrow(/limit of 500 MB/)
})

test('a name cannot reach the terminal as a control code', () => {
  expect([...animate(gltfModel({ json: { nodes: [{ name: '\u001b[2J\nx' }] }, buffers: [] }))][1]).toMatch(
    /^ {2}\\u\{1b\}\[2J\\u\{a\}x /,
  )
})

test("a file's first clip plays", async () => {
  expect((await print(JSON.stringify(createAnimatedGltf()))).slice(-2)).toEqual([
    '\nFrame 2: clip "open" at 1.333 s',
    '  door (5.333, 0, 0)',
  ])
})

test('an .fbx plays too', async () => {
  const lift = {
    name: 'lift',
    keys: {
      translation: [
        [0, 0, 0],
        [0, 9, 0],
      ],
    },
  }
  writeFileSync(`${file}.FBX`, toAscii(describeChain([lift])))
  expect([...animate(await readModel(`${file}.FBX`))].at(-1)).toMatch(/lift +\(0, 6, 0\)/)
})
