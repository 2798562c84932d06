import { buildSync } from 'esbuild'
import { once } from 'node:events'
import { createServer, type RequestListener } from 'node:http'
import type { AddressInfo } from 'node:net'

const ISOLATED = { 'Cross-Origin-Opener-Policy': 'same-origin', 'Cross-Origin-Embedder-Policy': 'require-corp' }
const PAGE = '<!doctype html><title>Test</title><link rel="icon" href="data:,"><body><script src="/module.js"></script>'

export interface ServedModule {
  readonly url: string
  close(): void
}

/** Serves a cross-origin isolated page on this machine, with a module's exports as the global `exposed`. `alias` swaps packages. */
export async function serveModule(
  entry: string,
  onOtherPath?: RequestListener,
  alias?: Record<string, string>,
): Promise<ServedModule> {
  const options = { bundle: true, globalName: 'exposed', write: false, logLevel: 'error' } as const
  const [script] = buildSync({ entryPoints: [entry], alias, ...options }).outputFiles
  const server = createServer((request, response) => {
    if (request.url === '/') response.writeHead(200, { ...ISOLATED, 'Content-Type': 'text/html' }).end(PAGE)
    else if (request.url === '/module.js')
      response.writeHead(200, { 'Content-Type': 'text/javascript; charset=utf-8' }).end(script.text)
    else if (onOtherPath) onOtherPath(request, response)
    else response.writeHead(404).end()
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}/`,
    close: () => server.close().closeAllConnections(),
  }
}
