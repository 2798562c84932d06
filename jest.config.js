export default {
  roots: ['<rootDir>/test'],
  testMatch: ['**/*.test.ts'],
  testTimeout: 120_000,
  // Jest's default leaves a core idle, which on two cores is half of them.
  maxWorkers: '100%',
  // Looking up a global is slow inside jest's sandbox. A test cannot replace one of these on globalThis.
  sandboxInjectedGlobals: [
    ...['Math', 'Number', 'Boolean', 'String', 'Symbol', 'Array', 'Object', 'Map', 'Set', 'WeakMap', 'Reflect'],
    ...['ArrayBuffer', 'Uint8Array', 'Uint32Array', 'Int32Array', 'Float32Array', 'Float64Array', 'Infinity'],
  ],
  transform: { '\\.(ts|m?js)$': '<rootDir>/test/support/to-commonjs.cjs' },
  // These packages ship as ES modules alone.
  transformIgnorePatterns: ['/node_modules/(?!three/|.*earcut/|babylon-8/|@babylonjs/|property-graph/|meshoptimizer/)'],
  moduleNameMapper: {
    '^bitecs-transforms$': '<rootDir>/src/entries/index.ts',
    '^bitecs-transforms/(.*)$': '<rootDir>/src/entries/$1.ts',
    '^three$': '<rootDir>/node_modules/three/build/three.core.js',
    '^(\\.{1,2}/.*)\\.js$': '$1',
  },
}
