// Decides what each camera draws of a crowd.
//
// `crowdSystem` writes the frame's page, for the main camera. Any other camera is met only as it draws. If that page
// will not do for it, it gets one of its own: WebGPU runs a render's draws after those of the renders nested in it, so a
// texture that one camera has used cannot be changed for the next.

import type { ArrayCamera, Camera } from 'three'
import type { CrowdState } from '../../../features/crowd/crowd.js'
import type { Bounds } from '../../../features/culling/bounds.js'
import type { LightList } from './lights.js'
import { Page, type Selection } from './page.js'
import { selectSeen, Shadows, type ShadowUpdates } from './shadows.js'
import { countEyes, Sight, viewProjectionOf } from './sight.js'

/** How long another camera is remembered: its page is kept, and shadow maps are not narrowed to the main view. */
const FRAMES_REMEMBERED = 300
/** Beyond so many, the one that has gone unused for longest makes way. */
const MAX_OTHERS = 32

/** Another camera, as it last drew. */
class Other {
  readonly sight = new Sight()
  /** The camera that chose its levels of detail: itself or, for a shadow map, the one that the map is for. */
  readonly viewer = new Sight()
  isNarrowed = false
  frame = -1
  selection: Selection | undefined = undefined
  page: Page | undefined = undefined
}

export class Cameras {
  page: Page
  /** The last frame's, once `keepPrevious` has been called. */
  previous: Page | undefined = undefined
  private keepsPrevious = false
  private drawnIn: number | undefined = undefined
  private readonly main = new Sight()
  private readonly shadows = new Shadows()
  /** The one that drew last comes last. */
  private readonly others: Other[] = []
  /** Until this frame, other cameras are expected. */
  private sharedUntil = 0
  /** The first frame that was drawn. Until it is over, nobody knows which cameras there are. */
  private firstDrawn = Infinity
  private isForecastNarrowed = false
  private isHidden = false

  constructor(
    private readonly crowd: CrowdState,
    private readonly bounds: Bounds,
  ) {
    this.page = new Page(crowd, crowd.records)
  }

  keepPrevious(): void {
    this.keepsPrevious = true
  }

  /** Whether the renderer's frame with that id is the first to draw ours. In any later one, nothing has moved. */
  isNewIn(frameId: number): boolean {
    this.drawnIn ??= frameId
    return this.drawnIn === frameId && this.previous !== undefined
  }

  /** A hidden crowd is not posed until some camera draws it. `findLights` is called only if members are out of view. */
  beginFrame(camera: Camera, isVisible: boolean, findLights: (crowd: CrowdState) => LightList): void {
    const { crowd, bounds, others, shadows } = this
    while (others.length > 0 && others[0].frame + FRAMES_REMEMBERED < crowd.frame) others.shift()!.page?.dispose()
    this.drawnIn = undefined
    if (this.keepsPrevious) {
      const spare = this.previous ?? new Page(crowd)
      this.previous = this.page
      this.page = spare
      crowd.records = spare.records
    }
    this.isHidden = !isVisible
    if (isVisible) selectSeen(bounds, crowd.live, camera)
    else bounds.selectedCount = 0
    const inView = bounds.selectedCount
    if (isVisible && inView < crowd.live.length) {
      this.isForecastNarrowed = crowd.frame >= this.sharedUntil
      shadows.beginFrame(findLights(crowd))
      shadows.forecast(bounds, this.isForecastNarrowed ? camera : undefined)
      if (this.keepsPrevious) this.selectForOthers()
    }
    crowd.records.write(bounds.selected, bounds.selectedCount, inView, this.main.take(camera))
    this.page.texels.update()
  }

  /** `array` is an `ArrayCamera` that the camera may be one of. */
  selectFor(camera: Camera, array: Camera | undefined): Selection {
    const { main, crowd } = this
    if (isOneOf(camera, main.camera)) camera = main.camera!
    else if (isOneOf(camera, array)) camera = array!
    this.firstDrawn = Math.min(this.firstDrawn, crowd.frame)
    if (!this.isHidden && main.isCurrent(camera)) return this.page.inView
    if (camera !== main.camera) this.sharedUntil = crowd.frame + FRAMES_REMEMBERED
    return this.selectForOther(camera, camera, false)
  }

  /** `viewer` is the camera that the map is drawn for, where the renderer says so. */
  selectCasters(camera: Camera, viewer: Camera | undefined, updates: ShadowUpdates): Selection {
    const { main, crowd, page, shadows } = this
    viewer ??= main.camera!
    const hasAll = page.records.counts[0].withCasters === crowd.live.length && this.hasDetailFor(viewer)
    const isAlone = viewer === main.camera && crowd.frame > Math.max(this.firstDrawn, this.sharedUntil)
    const isNarrowed = !hasAll && !this.isHidden && isAlone && shadows.tryToNarrow(updates)
    if (!isNarrowed) shadows.noteWhole()
    if (hasAll) return page.withCasters
    const mayUseForecast = !this.isHidden && (isNarrowed || !this.isForecastNarrowed)
    const isForeseen = mayUseForecast && main.isCurrent(viewer) && shadows.wasExpected(camera)
    return isForeseen ? page.withCasters : this.selectForOther(camera, viewer, isNarrowed)
  }

  dispose(): void {
    for (const page of [this.page, this.previous, ...this.others.map(({ page }) => page)]) page?.dispose()
  }

  /** Only the frame's records are kept for velocity, so they take in what the last frame's other cameras saw. */
  private selectForOthers(): void {
    for (let index = 0; index < this.others.length; index++) {
      const { frame, sight, viewer } = this.others[index]
      if (frame !== this.crowd.frame || sight.camera !== viewer.camera) continue
      for (let eye = 0; eye < countEyes(sight.camera!); eye++) {
        this.bounds.volume.clear().addFrustum(viewProjectionOf(sight.camera!, eye).elements)
        this.bounds.selectMore()
      }
    }
  }

  /** Whether the frame's page has the levels of detail and the poses that this camera would choose. */
  private hasDetailFor(viewer: Camera): boolean {
    return (this.crowd.layout.levels.length === 0 && !this.crowd.table) || this.main.standsAt(viewer)
  }

  private selectForOther(camera: Camera, viewer: Camera, isNarrowed: boolean): Selection {
    const { crowd, bounds } = this
    const other = this.otherFor(camera)
    const isKnown = other.frame === crowd.frame && other.isNarrowed === isNarrowed && other.sight.isCurrent(camera)
    if (isKnown && (isNarrowed ? other.viewer.isCurrent(viewer) : other.viewer.standsAt(viewer)))
      return other.selection!
    other.frame = crowd.frame
    other.isNarrowed = isNarrowed
    other.sight.take(camera)
    other.viewer.take(viewer)
    selectSeen(bounds, crowd.live, camera, isNarrowed ? viewer : undefined)
    const { selected, selectedCount: count } = bounds
    const ofFrame = camera === viewer ? this.page.inView : this.page.withCasters
    const drawn = crowd.records.counts[0][ofFrame.count]
    // A view that sees few of the frame's members is worth a page, to spare the GPU the rest.
    const isAlike = (camera !== viewer || 2 * count >= drawn) && this.hasDetailFor(viewer)
    if (isAlike && crowd.records.holds(selected, count, drawn)) return (other.selection = ofFrame)
    const page = (other.page ??= new Page(crowd))
    page.records.write(selected, count, count, other.viewer)
    page.texels.update()
    return (other.selection = page.inView)
  }

  private otherFor(camera: Camera): Other {
    const { others } = this
    let at = others.length - 1
    while (at >= 0 && others[at].sight.camera !== camera) at--
    if (at < 0) at = others.length < MAX_OTHERS ? others.push(new Other()) - 1 : 0
    const other = others[at]
    others.copyWithin(at, at + 1)
    return (others[others.length - 1] = other)
  }
}

function isOneOf(camera: Camera, array: Camera | undefined): boolean {
  return (array as ArrayCamera | undefined)?.cameras?.includes(camera as ArrayCamera) ?? false
}
