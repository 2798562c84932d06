import { WEIGHTS_AT, type InstanceLayout } from './instances.js'
import { SHAPE_FLOATS, type PackedMesh } from './mesh.js'

export const WORKGROUP_SIZE = 64
export const DELTA_BYTES = 20

/**
 * WGSL for reading `deltas`. Bind the buffer as `array<PackedDelta>`, and add the fields of
 * `decodeDelta(deltas[instance * vertexCount + vertex])` to the vertex's own.
 */
export const DECODE_DELTA_WGSL: string = /* wgsl */ `
struct PackedDelta { halves: array<u32, 5> }
struct VertexDelta { position: vec3f, normal: vec3f, tangent: vec3f }

fn decodeDelta(packed: PackedDelta) -> VertexDelta {
  let first = vec4f(unpack2x16float(packed.halves[0]), unpack2x16float(packed.halves[1]));
  let second = vec4f(unpack2x16float(packed.halves[2]), unpack2x16float(packed.halves[3]));
  return VertexDelta(first.xyz, vec3f(first.w, second.xy), vec3f(second.zw, unpack2x16float(packed.halves[4]).x));
}
`

const SKINNING = /* wgsl */ `
  // The origin comes off first, so that no large numbers are summed.
  let origin = instances[instance + 3].xyz;
  var blend = mat4x3f();
  var total = 0.0;
  for (var influence = 0u; influence < 4; influence++) {
    let weight = mesh[vertex + ${SHAPE_FLOATS + 4} + influence];
    if (weight == 0) { continue; }
    let at = instance + PALETTE_AT + 4 * u32(mesh[vertex + ${SHAPE_FLOATS} + influence]);
    blend += weight * mat4x3f(instances[at].xyz, instances[at + 1].xyz, instances[at + 2].xyz, instances[at + 3].xyz - origin);
    total += weight;
  }
  if (total > 0) {
    let skin = mat3x3f(instances[instance].xyz, instances[instance + 1].xyz, instances[instance + 2].xyz) * blend;
    // Cofactors, which keep normals at right angles under uneven scale.
    let forNormals = mat3x3f(cross(skin[1], skin[2]), cross(skin[2], skin[0]), cross(skin[0], skin[1]));
    let handedness = select(1.0, -1.0, dot(skin[0], forNormals[0]) < 0);
    shape = mat3x3f(skin * vec4f(shape[0], 1), handedness * (forNormals * shape[1]), skin * vec4f(shape[2], 0));
  }
`

/** The shader names `instances` even where it reads none, as an automatic layout drops the bindings that go unused. */
export function createShader(mesh: PackedMesh, { paletteAt, vectors }: InstanceLayout): string {
  const { vertexCount, vertexFloats, targetCount, jointCount } = mesh
  return /* wgsl */ `
@group(0) @binding(0) var<storage> mesh: array<f32>;
@group(0) @binding(1) var<storage> instances: array<vec4f>;
@group(0) @binding(2) var<storage, read_write> deltas: array<array<u32, 5>>;

const PALETTE_AT = ${paletteAt}u;
const LARGEST_HALF = vec2f(65504);

fn vectorAt(at: u32) -> vec3f { return vec3f(mesh[at], mesh[at + 1], mesh[at + 2]); }
fn shapeAt(at: u32) -> mat3x3f { return mat3x3f(vectorAt(at), vectorAt(at + 3), vectorAt(at + 6)); }
fn unit(v: vec3f) -> vec3f { return select(vec3f(), normalize(v), dot(v, v) > 0); }
fn pack(a: f32, b: f32) -> u32 { return pack2x16float(clamp(vec2f(a, b), -LARGEST_HALF, LARGEST_HALF)); }

@compute @workgroup_size(${WORKGROUP_SIZE})
fn deform(@builtin(global_invocation_id) id: vec3u) {
  if (id.x >= ${vertexCount}) { return; }
  let vertex = id.x * ${vertexFloats};
  let instance = id.y * ${vectors};
  _ = &instances;
  let rest = shapeAt(vertex);
  var shape = rest;
  for (var morph = 0u; morph < ${targetCount}; morph++) {
    let weight = instances[instance + ${WEIGHTS_AT} + morph / 4][morph % 4];
    if (weight != 0) { shape += weight * shapeAt(vertex + ${vertexFloats - SHAPE_FLOATS * targetCount} + ${SHAPE_FLOATS} * morph); }
  }
  ${jointCount > 0 ? SKINNING : ''}
  let p = shape[0] - rest[0];
  let n = unit(shape[1]) - rest[1];
  let t = unit(shape[2]) - rest[2];
  deltas[id.y * ${vertexCount} + id.x] = array(pack(p.x, p.y), pack(p.z, n.x), pack(n.y, n.z), pack(t.x, t.y), pack(t.z, 0));
}
`
}
