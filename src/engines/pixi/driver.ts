import type { PlaneDriver } from '../links/plane/driver.js'
import {
  destroyContainer,
  giveBackContainer,
  readContainer,
  readMatrix,
  takeOverContainer,
  writeContainer,
  writeMatrix,
  type Container,
} from './containers.js'
import type { PixiObject } from './objects.js'
import {
  containersOfParticles,
  isParticle,
  readParticle,
  removeParticle,
  uploadsPlaces,
  writeParticle,
} from './particles.js'

export const PIXI_DRIVER: PlaneDriver<PixiObject> = {
  engine: 'PixiJS',
  wrapsAngles: false,
  cameraAdvice:
    'A container has moved, and its pushed objects have stayed where their entities are. ' +
    'If it scrolls or zooms the view, call setPixiCamera on it.',
  check(object): string | undefined {
    if (isParticle(object)) return undefined
    if (!('_position' in object)) return 'a Container or a Particle of PixiJS 8'
    return (object as Container).destroyed ? 'a Container that is not destroyed' : undefined
  },
  isDestroyed: (object) => (object as Container).destroyed === true,
  hasSkew: (object) => !isParticle(object),
  parentOf: (object) => (isParticle(object) ? (containersOfParticles.get(object) ?? null) : object.parent),

  readLocal: (object, out) =>
    isParticle(object) ? readParticle(object, out) : readContainer(object as Container, out),
  writeLocal({ thing, space }, values, old): void {
    if (isParticle(thing)) writeParticle(thing, space.container, values, old)
    else writeContainer(thing as Container, values, old)
  },
  needsOnlyFields: ({ space }) => uploadsPlaces(space.container),
  writeMatrix,
  readMatrix,

  takeOver(link): boolean {
    if (isParticle(link.thing)) Object.assign(link.thing, { _transformLink: link })
    else takeOverContainer(link)
    return !isParticle(link.thing) && !link.isTwoWay
  },
  giveBack(link): void {
    if (isParticle(link.thing)) Object.assign(link.thing, { _transformLink: undefined })
    else giveBackContainer(link)
  },
  remove: (object) => (isParticle(object) ? removeParticle(object) : destroyContainer(object as Container)),
  whyNotRemovable: (object) =>
    isParticle(object) && !containersOfParticles.has(object)
      ? 'A Particle was hidden rather than removed, as its container is not known. Link it with the option container.'
      : undefined,
}
