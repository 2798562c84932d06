// Runs in a browser: the deformer beside two plainer designs, which write whole vertices for every instance.

import type { World } from 'bitecs'
import { transformSystem } from 'bitecs-transforms'
import { animationSystem } from 'bitecs-transforms/animation'
import { queryFrustum } from 'bitecs-transforms/culling'
import { getSkinBuffer, skinMatrixSystem } from 'bitecs-transforms/skinning'
import { createDeformer, type DeformableMesh } from 'bitecs-transforms/webgpu'
import { mat4 } from 'gl-matrix'
import { createWalkers } from '../examples/webgpu/walkers.js'
import { median } from './timing.js'

export type Design = 'copy' | 'no copy' | 'deltas'

/** Per frame. */
export interface DeformCost {
  readonly milliseconds: number
  readonly bytesWritten: number
}

const [COPY_DST, STORAGE] = [8, 128]
const VERTEX_BYTES = 36
const FRAMES = 9

/** With `copies`, one pass copies the mesh for each instance, and a second skins those copies in place. */
function createBaseline(
  world: World,
  device: GPUDevice,
  mesh: DeformableMesh,
  count: number,
  copies: boolean,
): (encoder: GPUCommandEncoder) => number {
  const vertices = mesh.positions.length / 3
  const palettes = getSkinBuffer(world) as Float32Array<ArrayBuffer>
  const triple = (list: ArrayLike<number>, vertex: number, width: number): number[] =>
    Array.from({ length: width }, (_, at) => list[width * vertex + at])
  const perVertex = (make: (vertex: number) => number[]): Float32Array<ArrayBuffer> =>
    Float32Array.from(Array.from({ length: vertices }, (_, vertex) => make(vertex)).flat())
  const shapes = perVertex((vertex) => [
    ...triple(mesh.positions, vertex, 3),
    ...triple(mesh.normals!, vertex, 3),
    1,
    0,
    0,
  ])
  const skin = perVertex((vertex) => [...triple(mesh.joints!, vertex, 4), ...triple(mesh.weights!, vertex, 4)])
  const buffers = [shapes.byteLength, skin.byteLength, palettes.byteLength, count * vertices * VERTEX_BYTES].map(
    (size) => device.createBuffer({ size, usage: STORAGE | COPY_DST }),
  )
  ;[shapes, skin].forEach((data, index) => device.queue.writeBuffer(buffers[index], 0, data))

  const skinning = /* wgsl */ `
    let v = ${copies ? 'deformed[at]' : 'shapes[id.x]'};
    var m = mat4x4f();
    for (var k = 0; k < 4; k++) {
      let weight = skin[id.x][1][k];
      if (weight != 0) { m += weight * palettes[id.y * ${palettes.length / 16 / count} + u32(skin[id.x][0][k])]; }
    }
    let p = m * vec4f(v[0], v[1], v[2], 1);
    let n = m * vec4f(v[3], v[4], v[5], 0);
    let t = m * vec4f(v[6], v[7], v[8], 0);
    deformed[at] = array(p.x, p.y, p.z, n.x, n.y, n.z, t.x, t.y, t.z);`
  const passes = (copies ? ['deformed[at] = shapes[id.x];', skinning] : [skinning]).map((body) => {
    const code = /* wgsl */ `
      @group(0) @binding(0) var<storage> shapes: array<array<f32, 9>>;
      @group(0) @binding(1) var<storage> skin: array<mat2x4f>;
      @group(0) @binding(2) var<storage> palettes: array<mat4x4f>;
      @group(0) @binding(3) var<storage, read_write> deformed: array<array<f32, 9>>;
      @compute @workgroup_size(64) fn main(@builtin(global_invocation_id) id: vec3u) {
        _ = &shapes; _ = &skin; _ = &palettes;
        if (id.x >= ${vertices}) { return; }
        let at = id.y * ${vertices} + id.x;
        ${body}
      }`
    const pipeline = device.createComputePipeline({
      layout: 'auto',
      compute: { module: device.createShaderModule({ code }) },
    })
    const entries = buffers.map((buffer, binding) => ({ binding, resource: { buffer } }))
    return { pipeline, bindings: device.createBindGroup({ layout: pipeline.getBindGroupLayout(0), entries }) }
  })

  return (encoder) => {
    skinMatrixSystem(world)
    device.queue.writeBuffer(buffers[2], 0, palettes)
    for (const { pipeline, bindings } of passes) {
      const pass = encoder.beginComputePass()
      pass.setPipeline(pipeline)
      pass.setBindGroup(0, bindings)
      pass.dispatchWorkgroups(Math.ceil(vertices / 64), count)
      pass.end()
    }
    return passes.length * buffers[3].size
  }
}

/** From the palettes until the GPU is done, with all in view and with none. */
export async function measureDeforming(design: Design, count: number): Promise<DeformCost[]> {
  const { world, mesh } = createWalkers(count)
  const device = await (await navigator.gpu.requestAdapter())!.requestDevice()
  const view = mat4.create()
  const deformer = createDeformer(world, device, mesh)
  const encodeDeltas = (encoder: GPUCommandEncoder): number => {
    const visible = queryFrustum(world, view)
    deformer.encode(encoder, visible)
    return (20 * visible.length * mesh.positions.length) / 3
  }
  const encode = design === 'deltas' ? encodeDeltas : createBaseline(world, device, mesh, count, design === 'copy')
  device.pushErrorScope('validation')
  const costs: DeformCost[] = []
  for (const bottom of [-100, 100]) {
    mat4.ortho(view, -100, 100, bottom, 200, -100, 100)
    const samples: number[] = []
    let bytesWritten = 0
    while (samples.length < FRAMES) {
      transformSystem(animationSystem(world, 1 / 60))
      const [start, encoder] = [performance.now(), device.createCommandEncoder()]
      bytesWritten = encode(encoder)
      device.queue.submit([encoder.finish()])
      await device.queue.onSubmittedWorkDone()
      samples.push(performance.now() - start)
    }
    costs.push({ milliseconds: median(samples), bytesWritten })
  }
  const error = await device.popErrorScope()
  if (error) throw new Error(error.message)
  return costs
}
