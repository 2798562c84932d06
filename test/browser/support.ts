import assert from 'node:assert/strict'
import { mkdirSync, writeFileSync } from 'node:fs'
import { after, before } from 'node:test'
import { launchChromium } from '../../scripts/chromium.js'
import { serveModule } from '../../scripts/serve-module.js'

const SCREENSHOTS = '.scratch/screenshots'

/** Gives a function that calls one of the module's exports in a fresh Chromium page, which must log no error. */
export function useModuleInChromium(entry, onOtherPath, alias) {
  let browser, server
  before(
    async () => ([browser, server] = await Promise.all([launchChromium(), serveModule(entry, onOtherPath, alias)])),
  )
  after(() => (server?.close(), browser?.close()))
  return async (name, ...args) => {
    const page = await browser.newPage()
    const errors = []
    page.on('pageerror', (error) => errors.push(error.message))
    page.on('console', (message) => message.type() === 'error' && errors.push(message.text()))
    try {
      await page.goto(server.url)
      const result = await page.evaluate(([name, args]) => globalThis.exposed[name](...args), [name, args])
      assert.deepEqual(errors, [])
      return result
    } finally {
      await page.close()
    }
  }
}

/** Takes a list of results of `comparePictures`, and leaves each pair in .scratch/screenshots. */
export function assertSamePictures(title, comparisons, tolerance = 1 / 200) {
  mkdirSync(SCREENSHOTS, { recursive: true })
  comparisons.forEach(({ png }, index) => writeFileSync(`${SCREENSHOTS}/${title}-${index}.png`, png, 'base64'))
  comparisons.forEach(({ drawn, differing }, index) => {
    assert.ok(drawn > 300, `Picture ${index} of ${title} has only ${drawn} pixels drawn.`)
    // An edge may fall on the other side of a pixel's centre in float32.
    assert.ok(
      differing <= drawn * tolerance,
      `Picture ${index} of ${title} differs in ${differing} of ${drawn} pixels.`,
    )
  })
}
