// What the crowd kernel reads. The AssemblyScript kernel compiles this file too, so it holds constants alone.

/** One of a model's nodes, in 32-bit words. Its local matrix is translation · rotation · scale. */
export const enum Joint {
  /** In bytes from the first matrix, which is the model's own. */
  Parent,
  /** Its three channels, in bytes from the start of a pose. */
  Translation,
  Rotation,
  Scale,
  /** 0, or the address of two matrices: one to go before the local one, and one to go after it. */
  Around,
  Length,
}

/** A palette's matrices are affine, so each is kept as its first three rows. */
export const MATRIX_TEXELS = 3

/** Bits for which way round a member, or one of its parts, is drawn. */
export const enum Side {
  Plain = 1,
  Mirrored = 2,
}
