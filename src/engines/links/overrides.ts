// A pushed object gets a prototype between it and its class. Unlike a flag or a field, that passes into no clone.
import { readNumbers, type NodeSpec } from '../../conversion/source.js'
import type { PushLink } from './push-link.js'

export type Linked<Thing> = Thing & { _transformLink: PushLink<Thing> }
type Method = (...args: unknown[]) => unknown

export function pushLinkOf<Thing>(thing: Thing | null | undefined): PushLink<Thing> | undefined {
  const link = (thing as Partial<Linked<Thing>> | null | undefined)?._transformLink
  // A copy of an object's fields has its link too.
  return link?.thing === thing ? link : undefined
}

/**
 * Gives a function that puts overrides on an object. `define` is called once per class, with its prototype. The
 * methods and getters in `readers` read the object's local values, so those are brought up to date before each call.
 */
export function defineOverrides<Thing extends object>(
  readers: readonly string[],
  define: (base: Thing) => object,
): (link: { readonly thing: Thing; showLocals(): void }) => void {
  const prototypes = new WeakMap<Thing, object>()
  return (link) => {
    const base = Object.getPrototypeOf(link.thing) as Thing
    if (!prototypes.has(base)) {
      const descriptors = Object.getOwnPropertyDescriptors(define(base))
      for (const name of readers) if (name in base) descriptors[name] = withFreshLocals(findDescriptor(base, name))
      for (const descriptor of Object.values(descriptors)) descriptor.enumerable = false
      prototypes.set(base, Object.create(base, descriptors) as object)
    }
    // By name, first, and never deleted: any other way, V8 stops treating the objects as one shape, and all is slower.
    ;(link.thing as Linked<Thing>)._transformLink = link as PushLink<Thing>
    Object.setPrototypeOf(link.thing, prototypes.get(base)!)
  }
}

/** The prototype of a pushed object's own class. */
export function baseOf<Thing>(thing: Thing): Thing {
  return Object.getPrototypeOf(Object.getPrototypeOf(thing)) as Thing
}

export function removeOverrides(thing: object): void {
  ;(thing as Partial<Linked<object>>)._transformLink = undefined
  Object.setPrototypeOf(thing, baseOf(thing))
}

function findDescriptor(base: object, name: string): PropertyDescriptor {
  while (!Object.hasOwn(base, name)) base = Object.getPrototypeOf(base) as object
  return Object.getOwnPropertyDescriptor(base, name)!
}

function withFreshLocals(descriptor: PropertyDescriptor): PropertyDescriptor {
  const original = (descriptor.get ?? descriptor.value) as Method
  function read(this: Linked<object>, ...args: unknown[]): unknown {
    this._transformLink.showLocals()
    return original.apply(this, args)
  }
  // A skeleton reads every joint on every frame, so a getter is spared the list of arguments.
  function get(this: Linked<object>): unknown {
    this._transformLink.showLocals()
    return original.call(this)
  }
  return descriptor.get ? { ...descriptor, get } : { ...descriptor, value: read }
}

/** A pushed object's node is where it was pushed, whatever its own local values say. */
export function describeAsPushed<Thing>(thing: Thing, describe: (thing: Thing) => NodeSpec): NodeSpec {
  const link = pushLinkOf(thing)
  if (!link?.wasPushed) return describe(thing)
  link.showLocals()
  return { ...describe(thing), world: readNumbers(link.elements, 'its world matrix', 16) }
}
