// The game's plain three.js: models, lights and the ground.

import {
  BoxGeometry,
  Color,
  DirectionalLight,
  Fog,
  HemisphereLight,
  Mesh,
  MeshBasicMaterial,
  MeshStandardMaterial,
  PerspectiveCamera,
  PlaneGeometry,
  Scene,
  WebGLRenderer,
  type BufferGeometry,
  type Material,
} from 'three'

function model(geometry: BufferGeometry, material: Material, castShadow = true): { scene: Mesh } {
  return { scene: Object.assign(new Mesh(geometry, material), { castShadow }) }
}

export const SWORD = model(
  new BoxGeometry(0.04, 0.1, 1).translate(0, -0.08, 0.4),
  new MeshStandardMaterial({ color: 'white' }),
)
export const CRATE = model(new BoxGeometry(), new MeshStandardMaterial({ color: 'burlywood' }))
export const BAR = model(new PlaneGeometry(1, 0.1), new MeshBasicMaterial({ color: 'lime' }), false)

export function createStage(canvas: HTMLCanvasElement): { scene: Scene; camera: PerspectiveCamera; render(): void } {
  const renderer = new WebGLRenderer({ canvas, antialias: true })
  renderer.shadowMap.enabled = true
  const camera = new PerspectiveCamera(45, 1, 0.1, 200)
  new ResizeObserver(() => {
    renderer.setSize(canvas.clientWidth, canvas.clientHeight, false)
    camera.aspect = canvas.clientWidth / canvas.clientHeight
    camera.updateProjectionMatrix()
  }).observe(canvas)

  const ground = new Mesh(
    new PlaneGeometry(200, 200).rotateX(-Math.PI / 2),
    new MeshStandardMaterial({ color: '#6f9460' }),
  )
  const sun = new DirectionalLight('white', 2.5)
  sun.position.set(12, 20, 10)
  sun.shadow.mapSize.set(1024, 1024)
  Object.assign(sun.shadow.camera, { left: -15, right: 15, top: 15, bottom: -15 })
  ground.receiveShadow = sun.castShadow = true
  const scene = new Scene().add(ground, sun, new HemisphereLight('white', 'gray', 1.2))
  scene.background = new Color('lightblue')
  scene.fog = new Fog('lightblue', 20, 60)
  return { scene, camera, render: () => renderer.render(scene, camera) }
}
