import { Color, DirectionalLight, HemisphereLight, PerspectiveCamera, Scene, WebGLRenderer } from 'three'
import { OrbitControls } from 'three/addons/controls/OrbitControls.js'

const BACKGROUND = new Color('#0d1119')

/** One of the playground's pages. */
export interface Page {
  readonly panel: Node[]
  readonly overlay: Node[]
  /** Updates and renders. */
  frame(seconds: number): void | Promise<void>
  dispose(): void
}

/** What the pages share: the canvas and the camera. */
export class Stage {
  readonly camera = new PerspectiveCamera(42)
  readonly controls: OrbitControls
  private readonly renderer: WebGLRenderer

  constructor(readonly canvas: HTMLCanvasElement) {
    this.renderer = new WebGLRenderer({ canvas, antialias: true })
    this.renderer.setPixelRatio(Math.min(devicePixelRatio, 2))
    this.controls = new OrbitControls(this.camera, canvas)
    new ResizeObserver(() => {
      this.renderer.setSize(canvas.clientWidth, canvas.clientHeight, false)
      this.camera.aspect = canvas.clientWidth / canvas.clientHeight
      this.camera.updateProjectionMatrix()
    }).observe(canvas)
  }

  /** Looks at a ball of that size, from a little above. */
  frameBall([x, y, z]: readonly number[], radius: number): void {
    this.controls.target.set(x, y, z)
    // Further back where the canvas is narrow.
    radius /= Math.min(this.canvas.clientWidth / this.canvas.clientHeight, 1)
    this.camera.position.set(x + 0.9 * radius, y + 1.1 * radius, z + 2.5 * radius)
    Object.assign(this.camera, { near: radius / 50, far: radius * 50 }).updateProjectionMatrix()
    this.controls.update()
  }

  render(scene: Scene): void {
    this.renderer.render(scene, this.camera)
  }
}

export function createLitScene(): Scene {
  const sun = new DirectionalLight('#ffffff', 1.8)
  sun.position.set(3, 8, 5)
  return Object.assign(new Scene(), { background: BACKGROUND }).add(new HemisphereLight('#cfe0ff', '#1c2333', 1.5), sun)
}
