/** The most that a matrix lengthens any vector, or a little more under shear. */
export function stretchOf(m: ArrayLike<number>): number {
  const dot = (a: number, b: number): number => Math.abs(m[a] * m[b] + m[a + 1] * m[b + 1] + m[a + 2] * m[b + 2])
  return Math.sqrt(Math.max(...[0, 4, 8].map((axis) => dot(axis, 0) + dot(axis, 4) + dot(axis, 8))))
}
