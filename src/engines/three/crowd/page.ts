import type { CrowdState } from '../../../features/crowd/crowd.js'
import { Records } from '../../../features/crowd/records.js'
import { TexelTexture } from './textures.js'

/** What one camera draws: the first so many records of a page. */
export interface Selection {
  readonly page: Page
  readonly count: 'inView' | 'withCasters'
}

/** A list of records, and the texture that shows it. */
export class Page {
  readonly texels: TexelTexture
  readonly inView: Selection = { page: this, count: 'inView' }
  readonly withCasters: Selection = { page: this, count: 'withCasters' }

  constructor(
    crowd: CrowdState,
    readonly records = crowd.owner.build((owner) => new Records(crowd, owner)),
  ) {
    this.texels = new TexelTexture(records.texels)
  }

  dispose(): void {
    this.records.owner.release()
    this.texels.texture.dispose()
  }
}
