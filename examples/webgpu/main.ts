// Draws an animated crowd with raw WebGPU: cull, deform in a compute pass, and draw the deltas.

import { getTransformComponents, transformSystem } from 'bitecs-transforms'
import { animationSystem } from 'bitecs-transforms/animation'
import { queryFrustum } from 'bitecs-transforms/culling'
import { createDeformer, DECODE_DELTA_WGSL } from 'bitecs-transforms/webgpu'
import { mat4 } from 'gl-matrix'
import { createWalkers } from './walkers.js'

const COUNT = 400
const [COPY_DST, INDEX, STORAGE, RENDER_ATTACHMENT] = [8, 16, 128, 16]

const { world, geometry, mesh } = createWalkers(COUNT)
const { LocalToWorld } = getTransformComponents(world)
const device = await (await navigator.gpu.requestAdapter())!.requestDevice()
const deformer = createDeformer(world, device, mesh)

const module = device.createShaderModule({
  code: /* wgsl */ `${DECODE_DELTA_WGSL}
    @group(0) @binding(0) var<storage> deltas: array<PackedDelta>;
    @group(0) @binding(1) var<storage> matrices: array<mat4x4f>; // The camera's, and then one per instance.
    @group(0) @binding(2) var<storage> positions: array<array<f32, 3>>;
    @group(0) @binding(3) var<storage> normals: array<array<f32, 3>>;
    struct Vertex { @builtin(position) position: vec4f, @location(0) normal: vec3f }

    @vertex fn place(@builtin(vertex_index) v: u32, @builtin(instance_index) i: u32) -> Vertex {
      let delta = decodeDelta(deltas[i * ${mesh.positions.length / 3} + v]);
      let position = vec3f(positions[v][0], positions[v][1], positions[v][2]) + delta.position;
      let normal = vec3f(normals[v][0], normals[v][1], normals[v][2]) + delta.normal;
      return Vertex(matrices[0] * matrices[i + 1] * vec4f(position, 1), (matrices[i + 1] * vec4f(normal, 0)).xyz);
    }

    @fragment fn paint(vertex: Vertex) -> @location(0) vec4f {
      return vec4f(vec3f(1, 0.7, 0.4) * (0.6 + 0.4 * dot(normalize(vertex.normal), vec3f(0.48, 0.6, 0.64))), 1);
    }`,
})
const canvas = document.querySelector('canvas')!
const context = canvas.getContext('webgpu') as GPUCanvasContext
const format = navigator.gpu.getPreferredCanvasFormat()
context.configure({ device, format })
const depth = device.createTexture({
  size: [canvas.width, canvas.height],
  format: 'depth24plus',
  usage: RENDER_ATTACHMENT,
})
const pipeline = device.createRenderPipeline({
  layout: 'auto',
  vertex: { module },
  fragment: { module, targets: [{ format }] },
  depthStencil: { format: 'depth24plus', depthWriteEnabled: true, depthCompare: 'less' },
})

function upload(data: Float32Array<ArrayBuffer> | Uint32Array<ArrayBuffer>, usage = STORAGE): GPUBuffer {
  const buffer = device.createBuffer({ size: data.byteLength, usage: usage | COPY_DST })
  device.queue.writeBuffer(buffer, 0, data)
  return buffer
}
const matrices = new Float32Array(16 * (COUNT + 1))
const buffers = [matrices, Float32Array.from(mesh.positions), Float32Array.from(mesh.normals!)].map((data) =>
  upload(data),
)
const indices = upload(Uint32Array.from(geometry.index!.array), INDEX)
const projection = mat4.perspectiveZO(mat4.create(), 0.8, canvas.width / canvas.height, 0.1, 200)
let last = 0

function frame(now: number): void {
  transformSystem(animationSystem(world, (now - last) / 1000))
  last = now
  const camera = mat4.lookAt(mat4.create(), [0, 4, 7], [8 * Math.sin(now / 3000), 0, -6], [0, 1, 0])
  matrices.set(mat4.multiply(camera, projection, camera))
  const visible = queryFrustum(world, camera)
  visible.forEach((eid, index) =>
    matrices.set(LocalToWorld.elements.subarray(16 * eid, 16 * eid + 16), 16 * index + 16),
  )
  device.queue.writeBuffer(buffers[0], 0, matrices, 0, 16 * visible.length + 16)

  const encoder = device.createCommandEncoder()
  deformer.encode(encoder, visible)
  const pass = encoder.beginRenderPass({
    colorAttachments: [
      { view: context.getCurrentTexture(), loadOp: 'clear', storeOp: 'store', clearValue: [0.08, 0.09, 0.11, 1] },
    ],
    depthStencilAttachment: { view: depth, depthLoadOp: 'clear', depthStoreOp: 'discard', depthClearValue: 1 },
  })
  const entries = [deformer.deltas, ...buffers].map((buffer, binding) => ({ binding, resource: { buffer } }))
  pass.setPipeline(pipeline)
  pass.setBindGroup(0, device.createBindGroup({ layout: pipeline.getBindGroupLayout(0), entries }))
  pass.setIndexBuffer(indices, 'uint32')
  pass.drawIndexed(geometry.index!.count, visible.length)
  pass.end()
  device.queue.submit([encoder.finish()])
  document.querySelector('p')!.textContent = `${visible.length} of ${COUNT} characters deformed and drawn`
  void device.queue.onSubmittedWorkDone().then(() => requestAnimationFrame(frame))
}
requestAnimationFrame(frame)
