import type { EntityId, World } from 'bitecs'
import { show, TransformError } from '../../errors/errors.js'
import { isCount } from '../../errors/options.js'
import { stateOf } from '../../world/state.js'
import { watchLoss, type DeviceLoss } from './device-loss.js'
import { GROWTH, InstanceRecords } from './instances.js'
import { packMesh, SHAPE_FLOATS, type DeformableMesh, type PackedMesh } from './mesh.js'
import { createShader, DELTA_BYTES, WORKGROUP_SIZE } from './shader.js'

/** Morphs and skins copies of one mesh in a compute pass. */
export interface Deformer {
  /**
   * Vertex v of `eids[i]` is the 20 bytes at (i · vertexCount + v) · 20, in the entity's own space. `encode` replaces
   * the buffer when it needs a larger one, so read this afterwards.
   */
  readonly deltas: GPUBuffer
  /** Records one dispatch for these entities, as of the last update. Submit the encoder before you pass another. */
  encode(commandEncoder: GPUCommandEncoder, eids: ArrayLike<EntityId>): void
  /** Frees its GPU memory. */
  dispose(): void
}

/** WebGPU's numbers, since its global for them exists only where WebGPU does. */
const enum Usage {
  CopySource = 4,
  CopyDestination = 8,
  Vertex = 32,
  Storage = 128,
}

/** One dispatch's instance records. */
interface Upload {
  readonly buffer: GPUBuffer
  bindings?: GPUBindGroup
}

class MeshDeformer implements Deformer {
  deltas: GPUBuffer
  private readonly mesh: PackedMesh
  private readonly meshBuffer: GPUBuffer
  private readonly records: InstanceRecords
  private readonly pipeline: GPUComputePipeline
  /** For one instance. */
  private readonly deltaBytesEach: number
  private readonly maxInstances: number
  /** The queue takes all writes before the encoder's first dispatch, so each dispatch needs a buffer of its own. */
  private readonly uploads: Upload[] = []
  private dispatches = 0
  private encoder: GPUCommandEncoder | undefined
  /** Outgrown, but perhaps still named in that encoder. */
  private readonly retired: GPUBuffer[] = []
  private readonly loss: DeviceLoss
  private isDisposed = false

  constructor(
    world: World,
    private readonly device: GPUDevice,
    mesh: DeformableMesh,
  ) {
    const { maxBufferSize, maxStorageBufferBindingSize, maxComputeWorkgroupsPerDimension } = device.limits
    const maxBytes = Math.min(maxBufferSize, maxStorageBufferBindingSize)
    this.mesh = packMesh(mesh, Math.min(maxBytes, 4 * SHAPE_FLOATS * WORKGROUP_SIZE * maxComputeWorkgroupsPerDimension))
    this.records = new InstanceRecords(world, this.mesh)
    this.deltaBytesEach = DELTA_BYTES * this.mesh.vertexCount
    const instanceBytes = Math.max(this.deltaBytesEach, this.records.bytesEach)
    this.maxInstances = Math.min(Math.floor(maxBytes / instanceBytes), maxComputeWorkgroupsPerDimension)

    const module = device.createShaderModule({ code: createShader(this.mesh, this.records) })
    this.pipeline = device.createComputePipeline({ layout: 'auto', compute: { module } })
    this.meshBuffer = device.createBuffer({
      size: this.mesh.floats.byteLength,
      usage: Usage.Storage | Usage.CopyDestination,
    })
    device.queue.writeBuffer(this.meshBuffer, 0, this.mesh.floats)
    this.deltas = this.createDeltas(1)
    this.loss = watchLoss(device)
  }

  encode(commandEncoder: GPUCommandEncoder, eids: ArrayLike<EntityId>): void {
    this.requireUsable()
    if (!commandEncoder?.beginComputePass || !isCount(eids?.length)) {
      throw new TransformError('bad-value', 'Pass encode a GPUCommandEncoder and a list of entities.')
    }
    if (eids.length > this.maxInstances) {
      const problem = `${this.maxInstances} instances of this mesh fit this device's limits, not ${eids.length}`
      throw new TransformError('capacity', `${problem}. Encode and draw them in batches, or request higher limits.`)
    }
    if (eids.length === 0) return
    this.records.gather(eids)
    if (commandEncoder !== this.encoder) this.beginEncoder(commandEncoder)
    const room = Math.min(Math.ceil(GROWTH * eids.length), this.maxInstances)
    if (this.deltas.size < this.deltaBytesEach * eids.length) {
      this.retired.push(this.deltas)
      this.deltas = this.createDeltas(room)
      for (const upload of this.uploads) upload.bindings = undefined
    }
    const bindings = this.upload(eids.length, room)
    const pass = commandEncoder.beginComputePass()
    pass.setPipeline(this.pipeline)
    pass.setBindGroup(0, bindings)
    pass.dispatchWorkgroups(Math.ceil(this.mesh.vertexCount / WORKGROUP_SIZE), eids.length)
    pass.end()
  }

  dispose(): void {
    this.isDisposed = true
    for (const buffer of [this.meshBuffer, this.deltas, ...this.retired, ...this.uploads.map(({ buffer }) => buffer)])
      buffer.destroy()
  }

  private requireUsable(): void {
    if (this.isDisposed)
      throw new TransformError('disposed', 'This deformer was disposed of. Call createDeformer again.')
    if (this.loss.message === undefined) return
    const problem = `The GPU device is lost (${this.loss.message})`
    throw new TransformError('device-lost', `${problem}. Request another, and call createDeformer again.`)
  }

  private createDeltas(instances: number): GPUBuffer {
    const size = this.deltaBytesEach * instances
    return this.device.createBuffer({ label: 'deltas', size, usage: Usage.Storage | Usage.Vertex | Usage.CopySource })
  }

  private beginEncoder(encoder: GPUCommandEncoder): void {
    this.encoder = encoder
    this.dispatches = 0
    while (this.retired.length > 0) this.retired.pop()!.destroy()
  }

  private upload(instances: number, room: number): GPUBindGroup {
    const { device, records, uploads } = this
    const index = this.dispatches++
    const old: Upload | undefined = uploads[index]
    if (!old || old.buffer.size < records.bytesEach * instances) {
      old?.buffer.destroy()
      uploads[index] = {
        buffer: device.createBuffer({
          size: records.bytesEach * room,
          usage: Usage.Storage | Usage.CopyDestination,
        }),
      }
    }
    const upload = uploads[index]
    device.queue.writeBuffer(upload.buffer, 0, records.floats, 0, 4 * records.vectors * instances)
    upload.bindings ??= this.bind(upload.buffer)
    return upload.bindings
  }

  private bind(records: GPUBuffer): GPUBindGroup {
    const entries = [this.meshBuffer, records, this.deltas].map((buffer, binding) => ({
      binding,
      resource: { buffer },
    }))
    return this.device.createBindGroup({ layout: this.pipeline.getBindGroupLayout(0), entries })
  }
}

/**
 * Uploads one shared copy of a mesh. Each entity that it is encoded for needs a skin if the mesh has joints, and its
 * morph weights are those of `getMorphWeights`. It computes the palettes itself, so `skinMatrixSystem` is not needed.
 */
export function createDeformer(world: World, device: GPUDevice, mesh: DeformableMesh): Deformer {
  // Throws for a world that has no transforms.
  stateOf(world)
  if (!device?.limits || !device.queue)
    throw new TransformError('bad-value', `Pass createDeformer a GPUDevice, not ${show(device)}.`)
  return new MeshDeformer(world, device, mesh)
}
