import type { Owner } from '../../memory/owner.js'
import { runOnThreads, startKernel, type SharedKernel } from '../../update/kernels.js'
import type { TransformState } from '../../world/state.js'
import type { Animator } from './animator.js'
import { Clocks } from './clocks.js'
import { CommandList, playsDirectly } from './commands.js'
import type { JointIndex } from './joint-index.js'
import { createAnimationTwin } from './js/kernel.js'
import { BINARY } from './kernel.generated.js'

/** Fewer animators than this are done before a worker would have woken. */
const MIN_SHARED_ANIMATORS = 128

/** What `animationSystem` does: the clocks, then the kernel, and then what the kernel leaves over. */
export class Frame {
  readonly clocks: Clocks
  readonly commands: CommandList
  private readonly awake: Animator[] = []
  private readonly kernel: SharedKernel

  constructor(
    private readonly parts: TransformState,
    owner: Owner,
    private readonly index: JointIndex,
  ) {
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
    this.clocks.clear()
    if (this.awake.length === 0) return
    this.clocks.frame = seconds
    this.advance()
    this.pose()
    this.finish()
  }

  /** First for all, since a clip that goes may change the components of an entity that another animator poses. */
  private advance(): void {
    for (let index = 0; index < this.awake.length; index++) {
      const animator = this.awake[index]
      animator.wasPassedOver = this.parts.entities.isPrefab(animator.entity)
      if (!animator.wasPassedOver && animator.playbacks.length > 0) this.clocks.advance(animator)
    }
  }

  private pose(): void {
    const { awake, commands, parts } = this
    const { batches } = commands
    commands.begin(awake.length, awake.length >= MIN_SHARED_ANIMATORS && this.index.shared === 0)
    for (let index = 0; index < awake.length; index++) {
      const { wasPassedOver, playbacks, joints } = awake[index]
      if (wasPassedOver || playbacks.length === 0) continue
      joints.route()
      commands.add(playbacks, joints)
    }
    if (batches.count > 1) runOnThreads(parts, BINARY, this.kernel, batches.count, batches.address)
    else this.kernel.run(0, batches.count, batches.address)
    for (let index = 0; index < awake.length; index++) {
      const { wasPassedOver, playbacks, joints } = awake[index]
      if (!wasPassedOver && playbacks.length > 0) joints.publish(playsDirectly(playbacks, joints))
    }
  }

  private finish(): void {
    const { awake } = this
    let kept = 0
    for (let index = 0; index < awake.length; index++) {
      const animator = awake[index]
      const { entity, rootMotion, joints, playbacks, wasPassedOver } = animator
      if (!wasPassedOver) rootMotion?.apply(this.parts, entity, joints.eids[rootMotion.node], playbacks)
      animator.isAwake = !wasPassedOver && animator.isRunning
      if (animator.isAwake) awake[kept++] = animator
    }
    while (awake.length > kept) awake.pop()
  }
}
