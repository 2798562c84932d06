// Hears of an object's events through methods of its own. A listener would go with `removeAllListeners`, and once an
// object has had another prototype, V8 allocates every fraction that is written to its fields.
import { planeLinkOf, type PlaneLink } from './link.js'

type Method = (this: object, ...args: unknown[]) => unknown

/**
 * Gives a function that has `notice` run before each call of an object's method, with the call's first argument.
 * The wrapper stays on the object, and does nothing while that has no link.
 */
export function defineWatcher(
  name: string,
  notice: (link: PlaneLink<object>, first: unknown) => void,
): (thing: object) => void {
  const wrappers = new WeakMap<Method, Method>()
  return (thing) => {
    const base = (thing as Record<string, Method>)[name]
    if (!wrappers.has(base)) {
      function wrapper(this: object, ...args: unknown[]): unknown {
        const link = planeLinkOf(this)
        if (link) notice(link, args[0])
        return base.apply(this, args)
      }
      wrappers.set(base, wrapper).set(wrapper, wrapper)
    }
    Object.defineProperty(thing, name, { value: wrappers.get(base), writable: true, configurable: true })
  }
}
