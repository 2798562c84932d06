export function createRandom(seed) {
  const next = () => (seed = (Math.imul(seed, 1664525) + 1013904223) >>> 0) / 2 ** 32
  const between = (least, most) => least + next() * (most - least)
  const vector = (least = -2, most = 2) => [between(least, most), between(least, most), between(least, most)]
  return {
    between,
    vector,
    chance: (probability) => next() < probability,
    pick: (list) => list[Math.floor(next() * list.length)],
    scale: () => vector(0.6, 1.6).map((value) => (next() < 0.15 ? -value : value)),
    quaternion() {
      const parts = [...vector(), between(-2, 2)]
      return parts.map((part) => part / Math.hypot(...parts))
    },
  }
}
