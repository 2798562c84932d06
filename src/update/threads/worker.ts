// The whole of a worker. The build bundles it into a string.
import { instantiate, type CoreKernel } from '../simd/instance.js'
import { Control, work, type WorkerSetup } from './jobs.js'

self.onmessage = ({ data }: MessageEvent<WorkerSetup>): void => {
  const { module, memory, control, thread } = data
  const kernel = instantiate<CoreKernel>(module, memory, () => {})
  kernel.setThread(thread)
  self.postMessage('ready')
  for (;;) Atomics.wait(control, Control.Offered, work(control, kernel, thread))
}
