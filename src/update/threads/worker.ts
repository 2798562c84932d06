// The whole of a worker. The build bundles it into a string.
import type { InheritanceRule } from '../backend.js'
import type { SharedKernel } from '../kernels.js'
import { instantiate, type CoreKernel } from '../simd/instance.js'
import { Control, work, type WorkerSetup } from './jobs.js'

let setup: WorkerSetup
let kernel: CoreKernel
const featureKernels: (SharedKernel & Partial<InheritanceRule>)[] = []
let rule: Partial<InheritanceRule> = {}

self.onmessage = ({ data }: MessageEvent<WorkerSetup | WebAssembly.Module>): void => {
  if ('control' in data) {
    setup = data
    kernel = instantiate(setup.module, setup.memory, (eid, out) => rule.inherit!(eid, out))
    kernel.setThread(setup.thread)
    self.postMessage('ready')
  } else {
    featureKernels.push(instantiate(data, setup.memory))
    rule = featureKernels.find(({ inherit }) => inherit) ?? rule
  }
  const { control, thread } = setup
  // A waiting worker gets no messages, so it returns whenever one is on its way.
  while (Atomics.load(control, Control.SentKernels) === featureKernels.length) {
    Atomics.wait(control, Control.Offered, work(control, kernel, featureKernels, thread))
  }
}
