import { addTransform2d } from 'bitecs-transforms/2d'
import { convertPixi, linkPixi, setPixiCamera, unlinkPixi } from 'bitecs-transforms/pixi'
import {
  globalOf,
  globalOfParticle,
  matrixOf,
  numbersOf,
  PIXI_VERSIONS,
  place,
  randomValues,
  setUpPixi,
  xy,
} from '../../support/pixi.js'
import { forSeeds } from '../../support/seeds.js'
import { expectClose } from '../../support/world.js'

const TOLERANCE = 2e-4
const close = (actual, wanted) => expectClose(actual, wanted, TOLERANCE)
const range = (length) => Array.from({ length }, (_, index) => index)
const boxOf = ({ minX, minY, maxX, maxY }) => [minX, minY, maxX, maxY]
const isUnder = (object, above) => object === above || (!!object.parent && isUnder(object.parent, above))

describe.each(PIXI_VERSIONS)('PixiJS %s', (_, pixi) => {
  /** By two skews and two lengths, which can give any matrix. */
  function giveMatrix(object, { a, b, c, d, tx, ty }) {
    place(object, { position: [tx, ty], angle: 0, scale: [Math.hypot(a, b), Math.hypot(c, d)], pivot: [0, 0] })
    object.skew.set(Math.atan2(c, d), Math.atan2(b, a))
  }

  function expectSameAnswers(t, random, [linked, twins], stages, isFlat) {
    const point = { x: random.between(-30, 30), y: random.between(-30, 30) }
    linked.forEach((object, index) => {
      const twin = twins[index]
      close(xy(object.toGlobal(point)), xy(twin.toGlobal(point)))
      if (!isFlat) close(xy(object.toLocal(point)), xy(twin.toLocal(point)))
      close(boxOf(object.getBounds()), boxOf(twin.getBounds()))
      close(boxOf(object.getLocalBounds()), boxOf(twin.getLocalBounds()))
      if (random.chance(0.7)) return
      // The position that gives the twin's matrix, with this object's pivot and origin.
      const { pivot, origin = { x: 0, y: 0 } } = object
      const centre = twin.localTransform.apply({ x: pivot.x + origin.x, y: pivot.y + origin.y })
      close(
        xy(object.getGlobalPosition()),
        xy(twin.parent.toGlobal({ x: centre.x - origin.x, y: centre.y - origin.y })),
      )
    })
    for (const stage of stages) {
      t.render(stage)
      pixi.Culler.shared.cull(stage, { x: 0, y: 0, width: 60, height: 60 })
    }
    const looks = (object) => [object.culled, object.groupColorAlpha]
    expect(linked.map(looks)).toEqual(twins.map(looks))
    linked.forEach((object, index) => close(numbersOf(object.worldTransform), numbersOf(twins[index].worldTransform)))
    const targets = twins.map((twin) => matrixOf(twin).apply({ x: random.between(1, 29), y: random.between(1, 19) }))
    const hits = (stage, objects) =>
      targets.map(({ x, y }) => objects.indexOf(new pixi.EventBoundary(stage).hitTest(x, y)))
    if (!isFlat) expect(hits(stages[0], linked)).toEqual(hits(stages[1], twins))
  }

  // The models are nested as the entities are, and say where each object belongs. The twins are nested as the linked
  // objects are, and PixiJS places them from their local values.
  const cases = ['flat', 'nested', 'mixed'].flatMap((layout) => ['push', 'both'].map((way) => [layout, way]))
  test.each(cases)('%s objects, linked with %s, answer like their twins', (layout, direction) =>
    forSeeds(4, (random) => {
      const t = setUpPixi(pixi)
      const count = 8
      const top = new pixi.Container()
      const stages = [t.stage, new pixi.Container({ isRenderGroup: true })]
      const views = stages.map((stage) => stage.addChild(new pixi.Container()))
      const models = range(count).map(() => top.addChild(new pixi.Container()))
      const sides = views.map((view) => range(count).map(() => t.sprite(view)))
      const between = views.map((view) => range(2).map(() => view.addChild(new pixi.Container())))
      const eids = models.map(() => t.entity())
      const hasCamera = random.chance(0.5)
      if (hasCamera) setPixiCamera(t.world, views[0])
      const onBoth = (edit) => [0, 1].forEach(edit)
      sides[0].forEach((object, index) => {
        if (random.chance(0.3)) object.pivot.set(random.between(-9, 9), 4)
        if (random.chance(0.3)) object.origin?.set(3, random.between(-9, 9))
        if (random.chance(0.2)) object.skew.set(0.2, random.between(-1, 1))
        linkPixi(t.world, eids[index], object, { direction })
      })
      const hold = (holders, index, from) =>
        onBoth((side) => {
          const [holder, object] = [from < 0 ? views[side] : holders[side][from], sides[side][index]]
          if (!isUnder(holder, object)) holder.addChild(object)
        })

      function move(index) {
        const values = { ...randomValues(random), pivot: random.chance(0.3) ? [random.between(-9, 9), 5] : [0, 0] }
        if (layout !== 'mixed' && random.chance(0.1)) values.scale[random.pick([0, 1])] = 0
        addTransform2d(t.world, eids[index], values)
        place(models[index], values)
      }
      function reparent(index) {
        const parent = random.pick(range(count + 1)) - 1
        if (parent >= 0 && isUnder(models[parent], models[index])) return
        ;(models[parent] ?? top).addChild(models[index])
        addTransform2d(t.world, eids[index], { parent: eids[parent] ?? null })
        if (layout === 'nested') hold(sides, index, parent)
      }
      function rearrange(index) {
        const [other, group, values] = [random.pick(range(count)), random.pick([0, 1]), randomValues(random)]
        if (random.chance(0.5)) hold(sides, index, random.chance(0.8) ? other : -1)
        else hold(between, index, group)
        onBoth((side) => {
          place(between[side][group], values)
          if (!isUnder(sides[side][other], between[side][group])) sides[side][other].addChild(between[side][group])
        })
      }
      function dress(index) {
        const looks = { alpha: random.between(0.2, 1), tint: random.pick([0xff8000, 0x00ff80]) }
        const isGroup = random.chance(0.3)
        onBoth((side) => isGroup && sides[side][index].enableRenderGroup())
        onBoth((side) => Object.assign(sides[side][index], looks))
      }
      function relink(index) {
        unlinkPixi(t.world, eids[index])
        linkPixi(t.world, eids[index], sides[0][index], { direction })
      }
      function scroll() {
        const values = randomValues(random)
        onBoth((side) => place((values.angle > 0 ? views : stages)[side], values))
      }
      function placeTwins(object) {
        const index = sides[1].indexOf(object)
        if (index >= 0 && layout === 'nested') {
          models[index].updateLocalTransform()
          giveMatrix(object, models[index].localTransform)
        } else if (index >= 0) {
          const wanted = matrixOf(models[index]).prepend(hasCamera ? matrixOf(views[1]) : pixi.Matrix.IDENTITY)
          giveMatrix(object, wanted.prepend(matrixOf(object.parent).invert()))
        }
        object.children.forEach(placeTwins)
      }

      const edits = [move, move, reparent, dress, relink]
      if (layout === 'mixed') edits.push(rearrange, rearrange)
      if (hasCamera) edits.push(scroll)
      range(count).forEach((index) => (move(index), reparent(index)))
      for (let frame = 0; frame < 8; frame++) {
        for (let left = 3; left > 0; left--) random.pick(edits)(random.pick(range(count)))
        t.frame()
        placeTwins(stages[1])
        const isFlat = models.some(({ scale }) => scale.x * scale.y === 0)
        expectSameAnswers(t, random, sides, stages, isFlat)
      }
    }),
  )

  test.each(['both', 'pull'])('entities follow nested objects that PixiJS moves, with %s', (direction) =>
    forSeeds(6, (random) => {
      const t = setUpPixi(pixi)
      const [objects, twins] = [[t.stage], [new pixi.Container()]]
      for (let left = 6; left > 0; left--) {
        const [parent, values] = [random.pick(range(objects.length)), randomValues(random)]
        if (random.chance(0.4)) values.pivot = [random.between(-9, 9), 3]
        for (const side of [objects, twins]) side.push(place(t.sprite(side[parent]), values))
      }
      const entities = convertPixi(t.world, t.stage)
      for (const [object, eid] of entities) linkPixi(t.world, eid, object, { direction })
      for (let frame = 0; frame < 8; frame++) {
        t.frame()
        objects.forEach((object, index) => {
          close(t.plane(entities.get(object)), globalOf(twins[index]))
          close(globalOf(object), globalOf(twins[index]))
          const locals = ({ position, rotation, scale, skew }) => [...xy(position), rotation, ...xy(scale), ...xy(skew)]
          close(locals(object), locals(twins[index]))
        })
        for (let left = 3; left > 0; left--) {
          const index = random.pick(range(objects.length))
          const values = Object.fromEntries(Object.entries(randomValues(random)).filter(() => random.chance(0.6)))
          for (const side of [objects, twins]) place(side[index], values)
        }
      }
    }),
  )

  test.each(['push', 'both', 'pull'])('particles and their entities agree, with %s', (direction) =>
    forSeeds(4, (random) => {
      const t = setUpPixi(pixi)
      const [container, addParticle] = t.particles()
      const even = () => ({ ...randomValues(random), scale: [random.pick([-1.5, 1.5]), random.pick([-1.5, 1.5])] })
      const models = [place(new pixi.Container(), even())]
      const eids = [t.entity({ position: xy(models[0]), angle: models[0].rotation, scale: xy(models[0].scale) })]
      place(container, even())
      const particles = range(4).map(() => {
        const particle = addParticle()
        models.push(models[0].addChild(new pixi.Container()))
        eids.push(t.entity({ parent: eids[0] }))
        linkPixi(t.world, eids.at(-1), particle, { direction, container })
        return particle
      })
      t.frame()
      for (let frame = 0; frame < 6; frame++) {
        const byEngine = direction === 'pull' || (direction === 'both' && frame % 2 === 1)
        const wanted = particles.map((particle, index) => {
          const values = randomValues(random)
          if (!byEngine) {
            addTransform2d(t.world, eids[index + 1], values)
            return globalOf(place(models[index + 1], values))
          }
          const [[x, y], [scaleX, scaleY]] = [values.position, values.scale]
          return globalOfParticle(Object.assign(particle, { x, y, scaleX, scaleY, rotation: values.angle }), container)
        })
        t.frame()
        particles.forEach((particle, index) => {
          close(globalOfParticle(particle, container), wanted[index])
          close(t.plane(eids[index + 1]), wanted[index])
        })
      }
    }),
  )

  test('conversion keeps every matrix, whole or in part, with pivots, origins and skews', () =>
    forSeeds(20, (random) => {
      const t = setUpPixi(pixi)
      const objects = [place(t.stage, randomValues(random))]
      for (let left = 7; left > 0; left--) {
        const object = place(t.sprite(random.pick(objects)), randomValues(random))
        if (random.chance(0.4)) object.pivot.set(random.between(-9, 9), 4)
        if (random.chance(0.4)) object.origin?.set(3, random.between(-9, 9))
        if (random.chance(0.3)) object.skew.set(random.between(-1, 1), random.between(-1, 1))
        objects.push(object)
      }
      const root = random.chance(0.5) ? t.stage : random.pick(objects)
      for (let above = random.chance(0.7) && root.parent; above; above = above.parent) {
        above.scale.y = random.pick([-1, 1]) * above.scale.x
        above.skew.set(0)
      }
      const wanted = objects.map(globalOf)
      const entities = convertPixi(t.world, root)
      expect(entities.size).toBe(objects.filter((object) => isUnder(object, root)).length)
      t.update()
      // The top of a part takes its lossy scale where its ancestors shear it.
      if (t.warnings.length > 0) {
        const { a, b, c, d } = matrixOf(root)
        expect([t.codes(), root === t.stage, Math.abs(a * c + b * d) > 1e-6]).toEqual([['lossy-scale'], false, true])
        return close(t.plane(entities.get(root)).slice(4), globalOf(root).slice(4))
      }
      for (const [object, eid] of entities) close(t.plane(eid), globalOf(object))

      // The angle is live, and turns the entity about the same point.
      const turned = [...entities.keys()].at(-1)
      if (turned !== root) {
        t.RotationEulerXYZ.z[entities.get(turned)] += 1
        turned.rotation += 1
        wanted[objects.indexOf(turned)] = globalOf(turned)
        turned.rotation -= 1
      }
      for (const [object, eid] of entities) linkPixi(t.world, eid, object)
      t.frame()
      objects.forEach((object, index) => close(globalOf(object), wanted[index]))
    }))

  test('a pushed mask limits bounds and hits like its twin', () => {
    const t = setUpPixi(pixi)
    const values = { position: [12, 3], angle: 0.4, scale: [0.5, 0.5] }
    const [sprite, twin] = [t.sprite(), t.sprite(new pixi.Container({ isRenderGroup: true }))]
    sprite.mask = t.linked(values)[1]
    twin.mask = place(t.sprite(twin.parent), values)
    t.frame()
    const [hits, wanted] = [sprite, twin].map((object) => {
      t.render(object.parent)
      return range(30).map((x) => new pixi.EventBoundary(object.parent).hitTest(x, 8.5) === object)
    })
    expect(new Set(wanted).size).toBe(2)
    expect(hits).toEqual(wanted)
    close(boxOf(sprite.getBounds()), boxOf(twin.getBounds()))
  })
})
