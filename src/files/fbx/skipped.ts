// What a take does that its clip does not.
import { nameIn, type Model } from './models.js'
import type { ParsedObjects, ParsedStack } from './parser.js'
import { goesOn } from './sampling.js'
import type { Take } from './take.js'

export interface Names {
  readonly models: ReadonlyMap<number, Model>
  readonly objects: ParsedObjects
}

type Unread = ParsedStack['unsupportedCurveNodes'][number]

/** What a model's property holds on a channel, such as `d|X`. Nothing if the property was not read. */
function restValueOf(property: unknown, channel: string): number | undefined {
  if (Array.isArray(property)) return Number(property['XYZ'.indexOf(channel.slice(2))])
  return typeof property === 'number' ? property : undefined
}

/** Whether the curves leave the model's own value or, where that is not known, their first one. */
function hasEffect({ propertyName = '', curves, defaultValues }: Unread, model: Model | undefined): boolean {
  const own = model?.[(propertyName.charAt(0).toLowerCase() + propertyName.slice(1)) as keyof Model]
  const valuesOf = new Map(Object.entries(defaultValues).map(([channel, value]) => [channel, [value]]))
  for (const { channel, keys } of curves)
    valuesOf.set(
      channel,
      keys.map(({ value }) => value),
    )
  return [...valuesOf].some(([channel, values]) => {
    const rest = restValueOf(own, channel) ?? values[0]
    return values.some((value) => Math.abs(value - rest) > 1e-5 * (1 + Math.abs(rest)))
  })
}

export function findSkipped({ stack, frames }: Take, { models, objects }: Names): string[] {
  const nameOf = (id: number | null): string =>
    models.get(id!)?.name ?? nameIn(objects.objects.get(id!)?.properties[1]?.value)
  const unread = stack.unsupportedCurveNodes
    .filter((each) => hasEffect(each, models.get(each.targetId!)))
    .map(({ targetId, propertyName, type }) => `${nameOf(targetId)}.${propertyName ?? type}`)
  const unrepeated = stack.curveNodes
    .filter(({ curves }) => !frames && curves.some(goesOn))
    .map(({ targetModelId }) => `the repeats of ${nameOf(targetModelId)}, in so long a take`)
  return [...unread, ...unrepeated]
}
