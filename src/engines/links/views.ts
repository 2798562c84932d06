// Some engine code reads an object's local values from its own fields, which no prototype can hide. A getter in such a
// field's place would make V8 treat the object as a dictionary. So the field gets another value: a view of the first.
import { pushLinkOf } from './overrides.js'
import type { PushLink } from './push-link.js'

type Fields = Record<string, unknown>
type ViewClass = new (thing: object, target: Fields) => object

/** What an object's fields hold while it is pushed, and what they held before. */
export interface Views {
  readonly shown: Fields
  readonly own: Fields
}

const classes = new WeakMap<object, ViewClass>()

/** A view has its target's class and keys, so that it can be spread, serialized and sent to a worker as before. */
function defineView(sample: Fields): ViewClass {
  class View {
    readonly #thing: object
    readonly #target: Fields

    constructor(thing: object, target: Fields) {
      this.#thing = thing
      this.#target = target
      for (let at = 0; at < keys.length; at++) Object.defineProperty(this, keys[at], accessors[at])
    }

    static forward(this: void, key: string): PropertyDescriptor {
      // A callback is fetched in the middle of a write, which must not be undone before it has run.
      const isValue = typeof sample[key] !== 'function'
      return {
        enumerable: true,
        configurable: true,
        get(this: View): unknown {
          if (isValue) pushLinkOf(this.#thing)?.showLocals()
          return this.#target[key]
        },
        set(this: View, value: unknown): void {
          this.#target[key] = value
          // What writes local values may have written the world matrix too, as three.js's `Skeleton.pose` does.
          const link = pushLinkOf(this.#thing)
          link?.context.moved.add(link.eid)
        },
      }
    }
  }
  const keys = Object.keys(sample)
  const accessors = keys.map(View.forward)
  Object.setPrototypeOf(View.prototype, Object.getPrototypeOf(sample) as object)
  // So that `clone` makes a plain one.
  Reflect.deleteProperty(View.prototype, 'constructor')
  return View
}

/** Has the named fields of a one-way object bring its local values up to date whenever they are read. */
export function addViews<Thing extends object>(link: PushLink<Thing>, names: readonly string[]): void {
  if (link.isTwoWay) return
  const { thing } = link
  const { shown, own } = (link.views = { shown: {}, own: {} } as Views)
  for (const name of names) {
    const target = (own[name] = (thing as Fields)[name] as Fields)
    const base = Object.getPrototypeOf(target) as object
    if (!classes.has(base)) classes.set(base, defineView(target))
    const View = classes.get(base)!
    Object.defineProperty(thing, name, { value: (shown[name] = new View(thing, target)) })
  }
}

/** A view that the user has kept goes on working. */
export function removeViews(thing: object, { shown, own }: Views): void {
  for (const name in own) {
    if ((thing as Fields)[name] === shown[name]) Object.defineProperty(thing, name, { value: own[name] })
  }
}

/** Where the values behind an object's views are. It is good only for the fields that were named to `addViews`. */
export function behindViews<Thing>(thing: Thing): Thing {
  return (pushLinkOf(thing)?.views?.own as Thing | undefined) ?? thing
}
