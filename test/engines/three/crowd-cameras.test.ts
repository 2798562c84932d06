// What each camera is given to draw. The browser's tests compare the pictures.
import { transformSystem } from 'bitecs-transforms'
import { playClip } from 'bitecs-transforms/animation'
import { createCrowd, crowdSystem, spawnMember } from 'bitecs-transforms/crowd'
import { DirectionalLight, PerspectiveCamera, Scene } from 'three'
import { createCharacter } from '../../../examples/models/character.js'
import { crowdsOf } from '../../../src/features/crowd/registry.js'
import { BACKENDS, setUp } from '../../support/world.js'

const cameraAt = (x, z = 10) => {
  const camera = new PerspectiveCamera().translateX(x).translateZ(z)
  camera.updateMatrixWorld()
  return camera
}

/** Members stand at each `x`, and the main camera sees those near 0. The sun is far to the right. */
function createScene(places, options = {}, crowdOptions = { nodes: [] }) {
  const { world } = setUp({ capacity: 5000, ...options })
  const crowd = createCrowd(world, createCharacter(), crowdOptions)
  for (const [x, side = 1] of places)
    playClip(world, spawnMember(world, crowd, { position: [x, 0, 0], scale: [side, 1, 1] }), crowd.clips[0])
  const sun = Object.assign(new DirectionalLight(), { castShadow: true })
  sun.position.set(50, 5, 0)
  new Scene().add(sun, crowd.object)
  const [mesh] = crowd.object.children
  const [state] = crowdsOf(world).crowds
  const main = cameraAt(0)
  const renderer = { renderBufferDirect() {}, xr: {}, shadowMap: { autoUpdate: true } }
  function draw(camera) {
    mesh.onBeforeRender(renderer, null, camera)
    const drawn = { count: mesh.geometry.instanceCount, records: state.view.batches[0].page.records }
    mesh.onAfterRender()
    return drawn
  }
  function drawShadow() {
    sun.updateMatrixWorld()
    sun.shadow.updateMatrices(sun)
    mesh.onBeforeShadow(renderer, mesh, main, sun.shadow.camera)
    const count = mesh.geometry.instanceCount
    mesh.onAfterShadow()
    return count
  }
  const frame = () => crowdSystem(transformSystem(world), main)
  return { crowd, state, sun, main, draw, drawShadow, frame }
}

test('a second view draws only what it sees, and poses only what the first has not', () => {
  const { frame, draw, main, state, sun } = createScene([[-3], [-2], [-1], [4], [12], [40]])
  sun.castShadow = false
  frame()
  const { count, records } = draw(cameraAt(9))
  const { recordTexels, poseTexels } = state.layout
  expect([count, records.texels.length, draw(main).count]).toEqual([2, 2 * recordTexels + poseTexels, 4])
})

test('a view that sees much the same as the first uploads nothing', () => {
  const { frame, draw, state } = createScene([[-1], [1], [40]])
  frame()
  expect(draw(cameraAt(0.1)).records).toBe(state.records)
})

test('a member that is far from the first camera has its own pose for a near one', () => {
  const { frame, draw, state } = createScene([[0]], {}, { nodes: [], sharePosesBeyond: 6 })
  frame()
  const { recordTexels, poseTexels } = state.layout
  const lengths = [state.records, draw(cameraAt(0, 4)).records].map(({ texels }) => texels.length)
  expect(lengths).toEqual([recordTexels, recordTexels + poseTexels])
})

test.each(BACKENDS)(
  '%o: the object for mirrored members is listed only if there are any, in view or not',
  (options) => {
    const shown = [1, -1].map((side) => {
      const { frame, crowd } = createScene([[0], [-40, side]], options)
      frame()
      return crowd.object.children[1].visible
    })
    expect(shown).toEqual([false, true])
  },
)

test('a shadow map is narrowed to the view, unless it is kept or another camera may read it', () => {
  const { frame, draw, drawShadow, main, sun } = createScene([[0], [20], [-20]])
  const casters = (camera = main) => [frame(), drawShadow(), draw(camera)][1]
  expect([casters(), casters()]).toEqual([3, 2])
  sun.shadow.autoUpdate = false
  expect([casters(), sun.shadow.needsUpdate]).toEqual([3, true])
  sun.shadow.autoUpdate = true
  expect([casters(), casters(cameraAt(-20)), casters()]).toEqual([2, 2, 3])
  for (let count = 0; count < 400; count++) frame()
  expect(casters()).toBe(2)
})

test('a shadow map that was last drawn whole is not drawn again once it is kept', () => {
  const { frame, draw, drawShadow, main, sun } = createScene([[0], [-20]])
  const casters = () => [frame(), drawShadow(), draw(main)][1]
  const counts = [casters(), casters()]
  main.position.z = 100
  counts.push(casters())
  sun.shadow.autoUpdate = false
  main.position.z = 10
  frame()
  expect([...counts, sun.shadow.needsUpdate]).toEqual([2, 1, 2, false])
})

test('cameras that come and go keep no more than a few textures', () => {
  const { frame, draw } = createScene([[0], [40]])
  frame()
  const pages = new Set(Array.from({ length: 200 }, () => draw(cameraAt(40)).records))
  expect(pages.size).toBeLessThanOrEqual(32)
  for (let count = 0; count < 400; count++) frame()
  expect(pages.has(draw(cameraAt(40)).records)).toBe(false)
})

test('a three.js that is too old gets a warning', () => {
  const three = jest.requireActual('three')
  jest.isolateModules(() => {
    jest.doMock('three', () => ({ ...three, REVISION: '165' }))
    const { setUp } = jest.requireActual('../../support/world.js')
    const { createCrowd } = jest.requireActual('bitecs-transforms/crowd')
    const { world, warnings } = setUp()
    createCrowd(world, { scene: new three.Mesh() })
    expect(warnings).toMatchObject([{ code: 'old-engine', message: expect.stringMatching(/r165. Upgrade to r166/) }])
  })
})
