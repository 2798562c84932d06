// The game's pictures, drawn with plain PixiJS. Each faces +X.

import { Graphics } from 'pixi.js'

export const drawShip = (color: string): Graphics =>
  new Graphics()
    .poly([-52, -8, 62, -8, 38, 16, -44, 16])
    .fill(color)
    .roundRect(-14, -26, 22, 18, 3)
    .fill('ghostwhite')
    .poly([-6, -26, -6, -46, -26, -39, -8, -33, -8, -26])
    .fill(color)

export const drawTurret = (): Graphics => new Graphics().rect(0, -2.5, 24, 5).circle(0, 0, 8).fill('lightsteelblue')

export const drawBullet = (): Graphics => new Graphics().roundRect(-7, -2, 14, 4, 2).fill('gold')
