import { conformanceCases } from 'bitecs-transforms/conformance'
import assert from 'node:assert/strict'
import { spawn } from 'node:child_process'
import { existsSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { json } from 'node:stream/consumers'
import { test } from 'node:test'
import { serveModule } from '../../scripts/serve-module.js'

/** A new profile would otherwise call home. */
const QUIET_FIREFOX = {
  'network.dns.disabled': true,
  'network.captive-portal-service.enabled': false,
  'network.connectivity-service.enabled': false,
}

function findMiniBrowser() {
  const folders = readdirSync('/usr/lib').flatMap((name) =>
    ['4.1', '4.0'].map((version) => `/usr/lib/${name}/webkit2gtk-${version}`),
  )
  return folders.map((folder) => `${folder}/MiniBrowser`).find(existsSync) ?? 'MiniBrowser'
}

/** Each gives the command that opens a page, with a folder for its files. */
const BROWSERS = {
  Firefox(url, folder) {
    const preferences = Object.entries(QUIET_FIREFOX).map(
      (pair) => `user_pref(${JSON.stringify(pair).slice(1, -1)});\n`,
    )
    writeFileSync(join(folder, 'user.js'), preferences.join(''))
    return [process.env.FIREFOX_PATH ?? 'firefox-esr', '--headless', '--no-remote', '--profile', folder, url]
  },
  WebKit: (url) => ['xvfb-run', '--auto-servernum', process.env.MINIBROWSER_PATH ?? findMiniBrowser(), url],
}

async function openIn(name, variables) {
  const folder = mkdtempSync(join(tmpdir(), 'browser-'))
  let receive, browser
  const server = await serveModule('test/browser/pages/portable.ts', (request, response) => {
    if (request.url === '/results') receive(json(request).finally(() => response.end()))
    else response.writeHead(404).end()
  })
  try {
    return await new Promise((resolve, reject) => {
      receive = resolve
      const [command, ...args] = BROWSERS[name](server.url, folder)
      // In a group of its own, so that its helpers end with it.
      browser = spawn(command, args, {
        detached: true,
        stdio: 'ignore',
        env: { ...process.env, HOME: folder, ...variables },
      })
      const fail = (cause) => reject(new Error(`${name} gave no results. Install it as .ci/run does.`, { cause }))
      browser.on('error', fail).on('exit', fail)
      setTimeout(fail, 180_000, 'It timed out.').unref()
    })
  } finally {
    if (browser?.pid && browser.exitCode === null) process.kill(-browser.pid)
    server.close()
    rmSync(folder, { recursive: true, force: true, maxRetries: 20 })
  }
}

for (const name of Object.keys(BROWSERS)) {
  test(`${name} passes the conformance suite, reads FBX, and animates alike with threads`, async () => {
    const { error, conformance, fbx, alone, threaded } = await openIn(name, { JSC_useSharedArrayBuffer: '1' })
    assert.deepEqual([error, conformance, fbx], [undefined, [conformanceCases.length, []], 'arm'])
    assert.deepEqual([alone.backend, alone.warnings, alone.lastJointX], ['simd', [], 9.5])
    assert.deepEqual(threaded, alone)
  })
}

test('WebKitGTK as it comes passes too, and is told why it has no threads', async () => {
  const { conformance, alone, threaded } = await openIn('WebKit')
  assert.deepEqual([conformance, alone.lastJointX], [[conformanceCases.length, []], 9.5])
  assert.match(threaded, /SharedArrayBuffer turned off/)
})
