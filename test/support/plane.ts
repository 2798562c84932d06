// Transforms in the plane, from their definitions, in float64. A matrix is a, b, c, d, x, y.

export const times = (m, n) => [
  ...[0, 2].flatMap((at) => [m[0] * n[at] + m[2] * n[at + 1], m[1] * n[at] + m[3] * n[at + 1]]),
  ...pointOf(m, n.slice(4)),
]
export const pointOf = (m, [x, y]) => [m[0] * x + m[2] * y + m[4], m[1] * x + m[3] * y + m[5]]
export const unit = ([x, y]) => [x / Math.hypot(x, y), y / Math.hypot(x, y)]
export const flatten = (matrix) => [0, 1, 4, 5, 12, 13].map((at) => matrix[at])
export const raise = ([a, b, c, d, x, y]) => [a, b, 0, 0, c, d, 0, 0, 0, 0, 1, 0, x, y, 0, 1]

export function planeMatrix({ position = [0, 0], angle = 0, scale = 1, pivot = [0, 0] }) {
  const [x, y] = scale.length ? scale : [scale, scale]
  const [cos, sin] = [Math.cos(angle), Math.sin(angle)]
  return [
    [1, 0, 0, 1, ...position],
    [cos, sin, -sin, cos, 0, 0],
    [x, 0, 0, y, 0, 0],
    [1, 0, 0, 1, -pivot[0], -pivot[1]],
  ].reduce(times)
}
