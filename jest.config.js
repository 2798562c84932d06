export default {
  roots: ['<rootDir>/test'],
  testMatch: ['**/*.test.ts'],
  testTimeout: 120_000,
  // Looking up a global is slow inside jest's sandbox.
  sandboxInjectedGlobals: ['Math', 'Number', 'Array', 'Object', 'Float64Array'],
  transform: {
    '\\.ts$': [
      'ts-jest',
      { tsconfig: { module: 'CommonJS', moduleResolution: 'Bundler', target: 'ES2022', isolatedModules: true } },
    ],
    '\\.m?js$': '<rootDir>/test/support/esm-to-cjs.cjs',
  },
  // These packages ship as ES modules alone.
  transformIgnorePatterns: ['/node_modules/(?!three/|babylon-8/|@babylonjs/|property-graph/|meshoptimizer/)'],
  moduleNameMapper: {
    '^bitecs-transforms$': '<rootDir>/src/entries/index.ts',
    '^bitecs-transforms/(.*)$': '<rootDir>/src/entries/$1.ts',
    '^three$': '<rootDir>/node_modules/three/build/three.core.js',
    '^(\\.{1,2}/.*)\\.js$': '$1',
  },
}
