// The AssemblyScript kernel compiles this file too, so it holds constants alone.

/** In order of precedence, after `All`. */
export const enum Inherit {
  All,
  Copy,
  Position,
  NoRotation,
  NoScale,
}
