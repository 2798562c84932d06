import type { EntityId } from 'bitecs'
import type { Owner } from '../../memory/owner.js'
import type { Clip } from './clip.js'
import type { CommandList } from './commands.js'
import { Layer } from './layer.js'
import type { Pose } from './pose.js'

/** Each new fade starts the old ones again, so without this a run of them would keep every clip for good. */
const UNSEEN_WEIGHT = 1e-5

/** The clips that play on one entity's rig. */
export class Animator {
  /** In the order in which they were started. */
  readonly layers: Layer[] = []
  speed = 1
  /** Whether it is in the list of those that the next frame looks at. */
  isAwake = false
  /** A frame passed it over for being a prefab, so it is woken when the tag comes off. */
  wasPassedOver = false

  constructor(
    readonly entity: EntityId,
    readonly owner: Owner,
    readonly pose: Pose,
    private readonly commands: CommandList,
  ) {}

  get isRunning(): boolean {
    for (let index = 0; index < this.layers.length; index++) if (this.layers[index].isRunning) return this.speed !== 0
    return false
  }

  /** The clip's newest layer, even if it is fading out. */
  find(clip: Clip): Layer | undefined {
    for (let index = this.layers.length - 1; index >= 0; index--) {
      const layer = this.layers[index]
      if (layer.clip === clip) return layer
    }
    return undefined
  }

  /** Adds a layer with no weight. If there is no room, nothing changes. */
  add(clip: Clip, mask?: readonly number[]): Layer {
    const { pose } = this
    const layer = this.owner.build((owner) => {
      const binding = pose.rig.acquire(clip, owner, mask)
      this.commands.reserveFor(owner)
      pose.reserve(binding)
      return new Layer(binding, owner)
    })
    pose.drive(layer.binding)
    this.layers.push(layer)
    return layer
  }

  fadeOut(layer: Layer, seconds: number): void {
    layer.isLeaving = true
    layer.fadeTo(0, layer.weight < UNSEEN_WEIGHT ? 0 : seconds)
  }

  dropFadedLayers(): void {
    const { layers, pose } = this
    for (let index = layers.length - 1; index >= 0; index--) {
      if (!layers[index].isGone) continue
      const [{ binding, owner }] = layers.splice(index, 1)
      pose.release(binding)
      owner.release()
    }
  }

  copyFrom(source: Animator): void {
    this.pose.copyFrom(source.pose)
    this.speed = source.speed
    for (const layer of source.layers) {
      this.owner.build((owner) => {
        owner.hold(layer.binding.owner)
        this.commands.reserveFor(owner)
        this.layers.push(new Layer(layer.binding, owner).continueFrom(layer))
      })
    }
  }
}
