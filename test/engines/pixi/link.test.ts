import { addComponent, removeComponent, removeEntity } from 'bitecs'
import { releaseTransforms, validateTransforms } from 'bitecs-transforms'
import { addTransform2d } from 'bitecs-transforms/2d'
import {
  convertPixi,
  getLinkedEntity,
  linkPixi,
  linkPixiByQuery,
  pushToPixiSystem,
  setPixiCamera,
  unlinkPixi,
} from 'bitecs-transforms/pixi'
import { globalOf, globalOfParticle, matrixOf, PIXI_VERSIONS, place, setUpPixi, xy } from '../../support/pixi.js'
import { expectClose } from '../../support/world.js'

const TURNED = { position: [30, 10], angle: 1, scale: [2, 2] }
const findingsOf = ({ world }) => validateTransforms(world).map(({ code, entities }) => [code, ...entities])

describe.each(PIXI_VERSIONS)('PixiJS %s', (_, pixi) => {
  const setUp = () => setUpPixi(pixi)
  const group = (parent, values = {}) => place(parent.addChild(new pixi.Container()), values)

  describe('a pushed container', () => {
    test("shows its entity's numbers, with whole turns and the flip on its own axis", () => {
      const t = setUp()
      const [eid, sprite] = t.linked()
      for (const scale of [
        [-2, 3],
        [2, -3],
        [-2, -3],
        [0, 3],
      ]) {
        addTransform2d(t.world, eid, { position: [4, 5], angle: 7, scale })
        t.frame()
        expectClose(
          [sprite.x, sprite.y, sprite.rotation, ...xy(sprite.scale), ...xy(sprite.skew)],
          [4, 5, 7, ...scale, 0, 0],
        )
        expectClose([sprite.width, sprite.angle], [30 * Math.abs(scale[0]), (7 * 180) / Math.PI])
      }
      expect(findingsOf(t)).toEqual([])
    })

    test.each(['unlink', 'removal', 'release'])('has its own values and class back after %s', (how) => {
      const t = setUp()
      const [eid, sprite, twin] = [t.entity({ position: [1, 2], scale: [-1, 4] }), t.sprite(), t.sprite()]
      for (const object of [sprite, twin]) place(object, TURNED)
      linkPixi(t.world, eid, sprite)
      t.frame()
      t.render()
      expect([sprite.x, getLinkedEntity(t.world, sprite)]).toEqual([1, eid])
      ;({ unlink: unlinkPixi, removal: removeEntity, release: releaseTransforms })[how](t.world, eid)
      t.render()
      expect(sprite.worldTransform).toEqual(twin.worldTransform)
      expect(Object.getPrototypeOf(sprite)).toBe(pixi.Sprite.prototype)
    })

    test('may be destroyed, and its children go on', () => {
      const t = setUp()
      const [eid, sprite] = t.linked(TURNED, { removeWithEntity: true })
      const [childEid, child] = t.linked({ position: [1, 2], parent: eid }, {}, sprite)
      t.frame()
      sprite.removeAllListeners().destroy()
      t.Translation.x[eid] = 5
      t.frame()
      expect(getLinkedEntity(t.world, sprite)).toBe(null)
      expectClose(globalOf(child), t.plane(childEid))
      removeEntity(t.world, eid)
      t.frame()
      expect([child.destroyed, t.codes(), findingsOf(t)]).toEqual([false, [], []])
    })

    test('goes with its entity, and frees what its graphics own but not what they share', () => {
      const t = setUp()
      const [eid, sprite] = t.linked({}, { removeWithEntity: true })
      const [own, sharing] = [new pixi.Graphics(), new pixi.Graphics(new pixi.GraphicsContext())]
      const frees = [own, sharing].map((graphics) => jest.spyOn(sprite.addChild(graphics).context, 'destroy'))
      removeEntity(t.world, eid)
      t.frame()
      expect([sprite, own, sharing, t.texture].map(({ destroyed }) => destroyed)).toEqual([true, true, true, false])
      expect(frees.map(({ mock }) => mock.calls.length)).toEqual([1, 0])
    })

    test('is in place after one push, under any chain of pushed, pulled and unlinked containers', () => {
      const t = setUp()
      const [top, pushed] = t.linked()
      const [middle, pulled] = t.linked({}, { direction: 'pull' }, pushed)
      const [, below] = t.linked({ position: [3, 0], parent: middle }, {}, pulled)
      const [, last] = t.linked({ position: [7, 8] }, {}, group(below, TURNED))
      t.frame()
      addTransform2d(t.world, top, TURNED)
      t.frame()
      expectClose(globalOf(last), [1, 0, 0, 1, 7, 8])
    })
  })

  describe("with 'both'", () => {
    test.each(['before the pull', 'after the pull'])('reparentChild %s leaves the entity where it is', (when) => {
      const t = setUp()
      const [eid, sprite] = t.linked({ position: [5, 6], angle: 0.3 }, { direction: 'both' })
      const holder = group(t.stage, TURNED)
      t.frame()
      t.render()
      const wanted = t.plane(eid)
      holder.reparentChild(sprite)
      if (when === 'after the pull') pushToPixiSystem(t.world)
      t.frame()
      expectClose(t.plane(eid), wanted)
      expectClose(globalOf(sprite), wanted)
    })

    test('a write that comes with a new container counts in that container', () => {
      const t = setUp()
      const [eid, sprite] = t.linked({}, { direction: 'both' })
      t.frame()
      place(group(t.stage, TURNED).addChild(sprite), { position: [3, 4], angle: 0.5 })
      t.Translation.x[eid] = 9
      t.frame()
      expectClose([sprite.rotation, t.RotationEulerXYZ.z[eid]], [0.5, 1.5])
      expectClose([t.Translation.x[eid], t.Translation.y[eid]], [9, matrixOf(sprite.parent).apply({ x: 3, y: 4 }).y])
    })

    test('the entity wins value by value, and a late write waits for the next pull', () => {
      const t = setUp()
      const [eid, sprite] = t.linked({}, { direction: 'both' })
      t.frame()
      sprite.position.set(1, 2)
      t.Translation.x[eid] = 9
      t.frame()
      expect(xy(sprite)).toEqual([9, 2])
      t.Translation.x[eid] = 10
      t.update()
      sprite.rotation = 8
      pushToPixiSystem(t.world)
      t.frame()
      expect([sprite.x, sprite.rotation, t.RotationEulerXYZ.z[eid]]).toEqual([10, 8, 8])
    })
  })

  describe('a camera', () => {
    test('may be named and given up while objects are linked', () => {
      const t = setUp()
      const [, sprite] = t.linked({ position: [5, 0] })
      const xOnScreen = () => (t.frame(), sprite.getGlobalPosition().x)
      t.stage.x = 100
      expect(xOnScreen()).toBe(5)
      setPixiCamera(t.world, t.stage)
      expect(xOnScreen()).toBe(105)
      setPixiCamera(t.world, t.stage, false)
      expect([xOnScreen(), t.codes()]).toEqual([5, []])
    })

    test.each(['before', 'after'])('that is named %s it is pushed moves the view', (when) => {
      const t = setUp()
      const [eid, view] = t.linked({ position: [100, 0] })
      if (when === 'before') setPixiCamera(t.world, view)
      const sprites = [view, group(view)].map((parent) => t.linked({ position: [5, 0] }, {}, parent)[1])
      t.frame()
      if (when === 'after') setPixiCamera(t.world, view)
      t.Translation.x[eid] = 200
      t.frame()
      expect(sprites.map((sprite) => sprite.getGlobalPosition().x)).toEqual([205, 205])
    })

    test.each(['stage', 'view', 'sprite'])('is left out of the conversion of the %s', (root) => {
      const t = setUp()
      const view = group(place(t.stage, { position: [7, 0] }), TURNED)
      const sprite = place(t.sprite(view), { position: [5, 6] })
      setPixiCamera(t.world, view)
      const entities = convertPixi(t.world, { stage: t.stage, view, sprite }[root])
      for (const [object, eid] of entities) linkPixi(t.world, eid, object)
      view.x += 50
      t.frame()
      expect([t.plane(entities.get(sprite)), entities.has(view)]).toEqual([[1, 0, 0, 1, 5, 6], false])
      expectClose(globalOf(sprite), globalOf(place(t.sprite(view), { position: [5, 6] })))
      expect(view.x).toBe(80)
    })

    test('that conversion skips takes all under it along', () => {
      const t = setUp()
      const view = group(group(t.stage))
      t.sprite(view)
      setPixiCamera(t.world, view)
      const sizes = [view, view.parent].map((left) => convertPixi(t.world, t.stage, { skip: (o) => o === left }).size)
      expect(sizes).toEqual([2, 1])
    })
  })

  describe('particles', () => {
    test('have what is not dynamic uploaded, and only when it has changed', () => {
      const t = setUp()
      const [container, addParticle] = t.particles()
      const eid = t.entity({ angle: 1, scale: 1.2345 })
      linkPixi(t.world, eid, addParticle(), { container })
      t.frame()
      const update = jest.spyOn(container, 'update')
      const uploads = [{ position: [1, 2] }, { angle: 2 }, { scale: 2 }].map((values) => {
        update.mockClear()
        addTransform2d(t.world, eid, values)
        t.frame()
        return update.mock.calls.length
      })
      expect(uploads).toEqual([0, 1, 1])
    })

    test.each([true, false])('come and go by query; container named: %s', (isNamed) => {
      const t = setUp()
      const [[container, create], Spark] = [t.particles(), {}]
      linkPixiByQuery(t.world, { query: [Spark], create, ...(isNamed && { container }) })
      const eids = [1, 2, 3].map((x) => t.entity({ position: [x, 0] }))
      for (const eid of eids) addComponent(t.world, eid, Spark)
      t.frame()
      removeComponent(t.world, eids[0], Spark)
      removeEntity(t.world, eids[1])
      t.frame()
      expect(container.particleChildren.map(({ scaleX }) => scaleX)).toEqual(isNamed ? [1] : [0, 0, 1])
      expect([container.particleChildren.at(-1).x, t.codes()]).toEqual([3, isNamed ? [] : ['not-removed']])
    })

    test('forget a container that a later link does not name, and keep it through a refused one', () => {
      const t = setUp()
      const [[container, addParticle], [other]] = [t.particles({ x: 50 }), t.particles()]
      const [eid, particle] = [t.entity({ position: [5, 0] }), addParticle()]
      linkPixi(t.world, eid, particle, { container, direction: 'pull' })
      expect(() => linkPixi(t.world, eid, particle, { container: other, direction: 'up' })).toThrow(/direction/)
      t.frame()
      expect(t.plane(eid)[4]).toBe(50)
      linkPixi(t.world, eid, particle)
      t.frame()
      expect(particle.x).toBe(5)
    })

    test('follow a pushed container, and outlive it quietly', () => {
      const t = setUp()
      const [container, addParticle] = t.particles()
      const [eid, particle] = [t.entity({ position: [5, 6] }), addParticle()]
      linkPixi(t.world, eid, particle, { container, removeWithEntity: true })
      linkPixi(t.world, t.entity(TURNED), container)
      t.frame()
      expectClose(globalOfParticle(particle, container), [1, 0, 0, 1, 5, 6])
      unlinkPixi(t.world, getLinkedEntity(t.world, container))
      container.x = 9
      t.frame()
      container.destroy()
      t.frame()
      removeEntity(t.world, eid)
      t.frame()
      expect(t.codes()).toEqual([])
    })

    test('are converted as roots only', () => {
      const t = setUp()
      const [container, addParticle] = t.particles()
      const particle = Object.assign(addParticle(), { x: 3, rotation: 1, scaleY: -2 })
      expect(convertPixi(t.world, t.stage).size).toBe(2)
      const eid = convertPixi(t.world, [particle]).get(particle)
      t.update()
      expectClose(t.plane(eid), globalOfParticle(particle, container))
    })
  })

  describe('the user is told', () => {
    test('once, of a container that has moved under pushed objects', () => {
      const t = setUp()
      const [, sprite] = t.linked({ position: [5, 0] })
      for (const x of [0, 10, 20]) {
        t.stage.x = x
        t.frame()
      }
      expect([sprite.getGlobalPosition().x, t.codes()]).toEqual([5, ['moved-container']])
    })

    test('of writes that do not count, of replaced sizes, and of lost shear', () => {
      const t = setUp()
      const [[written, sprite], [skewed, twoWay]] = [t.linked(), t.linked({}, { direction: 'both' })]
      const [sized, sheared] = [t.entity(), t.entity({ angle: 0.7, parent: t.entity({ scale: [1, 3] }) })]
      linkPixi(t.world, sized, Object.assign(t.sprite(), { width: 90 }))
      linkPixi(t.world, sheared, t.particles()[1]())
      t.linked({ angle: 1, parent: sheared })[1].alpha = 0.5
      t.frame()
      sprite.x = 40
      twoWay.skew.x = 0.5
      t.frame()
      expect([sprite.x, sprite.getBounds().minX]).toEqual([0, 0])
      expect(findingsOf(t)).toEqual([
        ['ignored-local-write', written],
        ['ignored-local-write', skewed],
        ['replaced-object-scale', sized],
        ['lost-shear', sheared],
      ])
    })

    test('of bad arguments', () => {
      const t = setUp()
      const [[container, addParticle], eid, gone] = [t.particles(), t.entity(), t.sprite()]
      gone.destroy()
      for (const object of [null, {}, gone]) {
        expect(() => linkPixi(t.world, eid, object)).toThrow(/link it to a Container/)
        expect(() => setPixiCamera(t.world, object)).toThrow(/a PixiJS Container/)
        expect(() => convertPixi(t.world, [object])).toThrow(/^Node .* (is null|must be a Container)/)
      }
      expect(() => linkPixi(t.world, eid, addParticle(), { container: t.stage })).toThrow(/ParticleContainer/)
      expect(() => linkPixi(t.world, eid, t.sprite(), { container })).toThrow(/only for a Particle/)
      expect(() => linkPixiByQuery(t.world, { query: [] })).toThrow(/create/)
    })
  })

  test('a push touches only the objects that have moved', () => {
    const t = setUp()
    const [container, addParticle] = t.particles()
    const touched = new Set()
    const watch = (object) =>
      new Proxy(object, {
        get: (target, key, self) => (touched.add(self), Reflect.get(target, key, self)),
        set: (target, key, value, self) => (touched.add(self), Reflect.set(target, key, value, self)),
        has: (target, key) => (touched.add(objects[targets.indexOf(target)]), key in target),
      })
    const targets = [t.sprite(), t.sprite(), t.sprite(null), addParticle(), addParticle()]
    const objects = targets.map(watch)
    objects[1].addChild(objects[2])
    const eids = objects.map((object, index) => {
      const eid = t.entity(TURNED)
      linkPixi(t.world, eid, object, index > 2 ? { container } : {})
      return eid
    })
    t.frame()
    touched.clear()
    t.frame()
    expect(touched.size).toBe(0)
    t.Translation.x[eids[0]] = t.Translation.x[eids[4]] = 1
    t.frame()
    expect([...touched].map((object) => objects.indexOf(object))).toEqual([0, 4])
  })
})
