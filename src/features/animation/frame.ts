import type { Owner } from '../../memory/owner.js'
import { runOnThreads, startKernel, type SharedKernel } from '../../update/kernels.js'
import type { TransformState } from '../../world/state.js'
import type { Animator, AnimatorContext } from './animator.js'
import { Clocks } from './clocks.js'
import { CommandList, playsDirectly, type PoseAddresses } from './commands.js'
import type { JointIndex } from './joint-index.js'
import { createAnimationTwin } from './js/kernel.js'
import { BINARY } from './kernel.generated.js'
import type { Playback } from './playback.js'

/** Fewer animators than this are done before a worker would have woken. */
const MIN_SHARED_ANIMATORS = 128

/** What `animationSystem` does: the clocks, then the kernel, and then what the kernel leaves over. */
export class Frame implements AnimatorContext {
  clipsChanged: AnimatorContext['clipsChanged']
  readonly clocks: Clocks
  readonly commands: CommandList
  /** The animators that time, or a call, may have changed. */
  private readonly awake: Animator[] = []
  /** Those that need more than their clocks in this frame. */
  private readonly unfinished: Animator[] = []
  private readonly floats: Float32Array
  private readonly kernel: SharedKernel

  constructor(
    private readonly parts: TransformState,
    owner: Owner,
    private readonly index: JointIndex,
  ) {
    this.floats = new Float32Array(parts.storage.buffer)
    this.clocks = new Clocks(parts)
    this.commands = new CommandList(owner, parts.settings)
    this.kernel = startKernel(parts, BINARY, () => createAnimationTwin(parts.storage))
  }

  /** Has the next frame pose the animator. */
  wake(animator: Animator): void {
    if (!animator.isAwake) this.awake.push(animator)
    animator.isAwake = true
  }

  run(seconds: number): void {
    const { unfinished } = this
    this.clocks.clear()
    if (this.awake.length === 0) return
    this.clocks.frame = seconds
    this.advance()
    this.pose()
    for (let index = 0; index < unfinished.length; index++) unfinished[index].target.finish(unfinished[index])
    while (unfinished.length > 0) unfinished.pop()
  }

  /**
   * Blends the clips over a rest pose of so many channels, with no entities involved, and returns the result's address.
   * That lasts until the next call or frame. `withAngles` are the playbacks whose joints are blended axis by axis.
   */
  blend(
    playbacks: readonly Playback[],
    rest: PoseAddresses,
    channels: number,
    withAngles: readonly Playback[],
  ): number {
    const { commands } = this
    const { batches } = commands
    commands.begin(1, false)
    commands.addPose(playbacks, rest, withAngles)
    this.floats.copyWithin(batches.firstPose >>> 2, rest.restAddress >>> 2, (rest.restAddress >>> 2) + 4 * channels)
    this.kernel.run(0, 1, batches.address)
    return batches.firstPose
  }

  /** All clocks run before any pose, as a clip that goes may change the components that another animator writes. */
  private advance(): void {
    const { awake, clocks } = this
    const { entities } = this.parts
    let kept = 0
    for (let index = 0; index < awake.length; index++) {
      const animator = awake[index]
      animator.wasPassedOver = entities.isPrefab(animator.entity)
      animator.isAwake = !animator.wasPassedOver && animator.playbacks.length > 0 && clocks.advance(animator)
      if (animator.isAwake) awake[kept++] = animator
      const hasMoreToDo = animator.target.followsEveryFrame || animator.rootMotion !== undefined
      if (hasMoreToDo && !animator.wasPassedOver && !animator.isRemoved) this.unfinished.push(animator)
    }
    while (awake.length > kept) awake.pop()
  }

  private pose(): void {
    const { unfinished, commands, parts } = this
    const { batches } = commands
    commands.begin(unfinished.length, unfinished.length >= MIN_SHARED_ANIMATORS && this.index.shared === 0)
    for (let index = 0; index < unfinished.length; index++) {
      const { playbacks, joints } = unfinished[index]
      if (!joints || playbacks.length === 0) continue
      joints.route()
      commands.add(playbacks, joints)
    }
    if (batches.count > 1) runOnThreads(parts, BINARY, this.kernel, batches.count, batches.address)
    else this.kernel.run(0, batches.count, batches.address)
    for (let index = 0; index < unfinished.length; index++) {
      const { playbacks, joints } = unfinished[index]
      if (joints && playbacks.length > 0) joints.publish(playsDirectly(playbacks, joints))
    }
  }
}
