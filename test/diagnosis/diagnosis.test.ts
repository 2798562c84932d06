import { addComponent, addEntity, removeComponent, set } from 'bitecs'
import {
  addToWriteGroup,
  convertScene,
  explainTransform,
  queryWriteGroup,
  registerTransforms,
  validateTransforms,
} from 'bitecs-transforms'
import { scaling } from '../../conformance/matrices.js'
import { setUp } from '../support/world.js'

test('explainTransform lists the steps in order, and what is ignored', () => {
  const { world, spawn } = setUp()
  const extras = {
    RotationEulerYXZ: true,
    RotationEulerZYX: true,
    CompositeRotation: true,
    RotationPivot: true,
    ScalePivot: true,
    NonUniformScale: true,
    ParentScaleInverse: true,
    PostRotation: true,
  }
  const explanation = explainTransform(world, spawn({ scale: 2, parent: spawn({ scale: [1, 2, 3] }) }, extras))
  expect(explanation.text.split('\n')).toEqual([
    'Entity 2, a child of 1',
    '1. [rotationEulerSystem] Write Rotation <= RotationEulerYXZ',
    '2. [compositeRotationSystem] Write CompositeRotation <= RotationPivot * Rotation * PostRotation * RotationPivot^-1',
    '3. [parentScaleInverseSystem] Write ParentScaleInverse <= NonUniformScale[Parent]^-1',
    '4. [trsToLocalToParentSystem] Write LocalToParent <= Translation * ParentScaleInverse * CompositeRotation * Scale',
    '5. [localToParentSystem] Write LocalToWorld <= LocalToWorld[Parent] * LocalToParent',
    'Yours to write: PostRotation.',
    'NonUniformScale is ignored: Scale takes precedence.',
    'ScalePivot is ignored: there is no CompositeScale for it to feed.',
    'RotationEulerZYX is ignored: RotationEulerYXZ takes precedence.',
  ])
  expect(explanation.steps[0]).toEqual({
    system: 'rotationEulerSystem',
    output: 'Rotation',
    inputs: ['RotationEulerYXZ'],
    formula: 'RotationEulerYXZ',
  })
})

test('explainTransform tells an override from a missing link', () => {
  const { world, spawn, LocalToWorld, Parent } = setUp()
  const Mine = {}
  addToWriteGroup(world, Mine, LocalToWorld)
  const [overridden, halfLinked] = [spawn(), spawn()]
  addComponent(world, overridden, Mine)
  addComponent(world, halfLinked, Parent)
  const causes = (eid) => explainTransform(world, eid).ignored.map(({ component, cause }) => `${component} ${cause}`)
  expect(causes(overridden)).toEqual(['Translation overridden', 'Rotation overridden'])
  expect(causes(halfLinked)).toEqual(['Translation unlinked', 'Rotation unlinked', 'Parent unlinked'])
  expect(explainTransform(world, overridden)).toMatchObject({ steps: [], userWritten: ['Rotation', 'LocalToWorld'] })
})

const MISTAKES = [
  ['no-local-to-parent', (scene, eid) => removeComponent(scene.world, eid, scene.LocalToParent)],
  ['no-local-to-world', (scene, eid) => removeComponent(scene.world, eid, scene.LocalToWorld)],
  ['no-parent', (scene, eid) => removeComponent(scene.world, eid, scene.Parent)],
  ['no-parent', (scene, eid) => (scene.Parent.value[eid] = 0)],
  ['orphan', (scene, eid) => (scene.Parent.value[eid] = 99)],
  ['cycle', (scene, eid) => (scene.Parent.value[eid] = eid)],
  [
    'two-euler-orders',
    (scene, eid) =>
      [scene.RotationEulerXZY, scene.RotationEulerZYX].forEach((each) => addComponent(scene.world, eid, each)),
  ],
  ['two-scales', (scene, eid) => addComponent(scene.world, eid, scene.NonUniformScale)],
  ['unused-component', (scene, eid) => addComponent(scene.world, eid, scene.RotationPivot)],
  ['unused-component', (scene, eid) => addComponent(scene.world, eid, scene.PostRotationEulerXYZ)],
  ['non-unit-quaternion', (scene, eid) => (scene.Rotation.x[eid] = 1)],
  ['not-finite', (scene, eid) => (scene.Translation.y[eid] = NaN)],
  [
    'unknown-parent-scale',
    (scene, eid) => {
      scene.Parent.value[eid] = addEntity(scene.world, set(scene.LocalToWorld, { elements: scaling([2]) }))
      addComponent(scene.world, eid, scene.ParentScaleInverse)
    },
  ],
]

test.each(MISTAKES)('validateTransforms finds %s', (code, spoil) => {
  const scene = setUp()
  const eid = scene.spawn({ scale: 2, parent: scene.spawn() })
  scene.update()
  expect(validateTransforms(scene.world)).toEqual([])
  spoil(scene, eid)
  expect(validateTransforms(scene.world)).toEqual([
    { code, message: expect.stringContaining(`${eid}`), entities: [eid] },
  ])
})

test('overriders are rivals until a query combines them', () => {
  const { world, LocalToWorld } = setUp()
  const tags = [{}, {}]
  for (const tag of tags) addToWriteGroup(world, tag, LocalToWorld)
  const eid = addEntity(world, LocalToWorld, ...tags)
  expect(validateTransforms(world)).toMatchObject([{ code: 'rival-overriders', entities: [eid] }])
  queryWriteGroup(world, { write: [LocalToWorld], read: tags })
  expect(validateTransforms(world)).toEqual([])
})

test('a write to a component that the entity lacks is explained', () => {
  const { world, NonUniformScale, RotationEulerXYZ } = setUp()
  const [eid] = convertScene(world, {}).values()
  NonUniformScale.x[eid] = RotationEulerXYZ.y[eid] = 2
  expect(explainTransform(world, eid).text).toMatch(/no scale component.*addTransform[^]*no RotationEulerXYZ/)
})

test('registering again replaces the handler, and misspelt options get a warning', () => {
  const { world, components, warnings } = setUp({ capcity: 5 })
  const later = []
  expect(registerTransforms(world, { onWarning: ({ message }) => later.push(message) })).toBe(components)
  convertScene(world, {}, { onnode() {} })
  expect([warnings.map(({ message }) => message), later]).toEqual([
    [expect.stringMatching(/"capcity"/)],
    [expect.stringMatching(/"onnode"/)],
  ])
})
