// Starts a worker from a string, in Node or in a browser, so that no bundler needs to know about it.
import type { WorkerSetup } from './jobs.js'
import { WORKER_SOURCE } from './worker.generated.js'

interface WorkerEvents {
  ready(): void
  died(cause: unknown): void
}

export interface RunningWorker {
  post(module: WebAssembly.Module): void
  terminate(): Promise<unknown>
}

type NodeWorkers = typeof import('node:worker_threads')

function startInNode({ Worker }: NodeWorkers, setup: WorkerSetup, events: WorkerEvents): RunningWorker {
  const source = `const self = require('node:worker_threads').parentPort;${WORKER_SOURCE}`
  // The parent's flags and loaders are not for this script.
  const worker = new Worker(source, { eval: true, execArgv: [] })
  worker.on('error', events.died).on('exit', events.died)
  worker.once('message', () => {
    worker.unref()
    events.ready()
  })
  worker.postMessage(setup)
  return { post: (module) => worker.postMessage(module), terminate: () => worker.terminate() }
}

function startInBrowser(setup: WorkerSetup, events: WorkerEvents): RunningWorker {
  const url = URL.createObjectURL(new Blob([WORKER_SOURCE], { type: 'text/javascript' }))
  const worker = new Worker(url)
  worker.onmessage = events.ready
  worker.onerror = events.died
  worker.postMessage(setup)
  return {
    post: (module) => worker.postMessage(module),
    terminate(): Promise<void> {
      worker.terminate()
      URL.revokeObjectURL(url)
      return Promise.resolve()
    },
  }
}

export function startWorker(setup: WorkerSetup, events: WorkerEvents): RunningWorker {
  // Not an import, which bundlers would try to resolve for the browser.
  const nodeWorkers = globalThis.process?.getBuiltinModule?.('node:worker_threads')
  return nodeWorkers ? startInNode(nodeWorkers, setup, events) : startInBrowser(setup, events)
}

export function countCores(): number {
  return (
    globalThis.navigator?.hardwareConcurrency ??
    globalThis.process?.getBuiltinModule?.('node:os').availableParallelism() ??
    1
  )
}
