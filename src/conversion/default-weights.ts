import { defineFeature, type Feature } from '../world/features.js'

interface DefaultWeights extends Feature {
  readonly byNode: WeakMap<object, readonly number[]>
}

/** The morph weights that converted nodes take from their meshes. An animator sees only the nodes, so they wait here. */
export const defaultWeightsOf = /* @__PURE__ */ defineFeature('default weights', (): DefaultWeights => ({
  byNode: new WeakMap(),
}))
