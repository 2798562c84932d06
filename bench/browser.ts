import { readFileSync } from 'node:fs'
import { launchChromium } from '../scripts/chromium.js'
import { serveModule } from '../scripts/serve-module.js'

/** Calls one of a module's exports in a Chromium of its own. `file` is served at `/file`. */
export async function measureInChromium<Result>(
  entry: string,
  name: string,
  args: unknown[],
  file = '',
): Promise<Result> {
  console.error(`  measuring ${name} ${JSON.stringify(args)} in Chromium`)
  const server = await serveModule(entry, (_, response) => response.end(file && readFileSync(file)))
  const browser = await launchChromium(['--js-flags=--expose-gc', '--enable-precise-memory-info'])
  try {
    const page = await browser.newPage()
    await page.goto(server.url)
    return await page.evaluate(`exposed.${name}(...${JSON.stringify(args)})`)
  } finally {
    await browser.close()
    server.close()
  }
}
