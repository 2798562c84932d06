// The GLSL that reads a member's record and pose. The twin of ../webgpu/pose.ts.

import { MATRIX_TEXELS } from '../../../../features/crowd/format.js'
import { Pointer, POSE_AT, PoseSource } from '../../../../features/crowd/layout.js'
import { ROW_SHIFT, ROW_TEXELS } from '../../../../features/crowd/texels.js'
import type { Batch } from '../batch.js'

/** What `crowdReadMember` fills. Absolute morph targets replace `crowdMorphedShare` of a vertex, with any edits to it. */
export const RESULTS = /* glsl */ `
highp mat4 crowdWorld, crowdSkin;
highp vec3 crowdPositionChange, crowdNormalChange, crowdTint;
highp float crowdMorphedShare;
`

const LISTED =
  'int(crowdTexel(crowdPage, int(crowdTexel(crowdPage, crowdLevel).x) + (gl_InstanceID >> 2))[gl_InstanceID & 3])'

/** A function body that calls a reader of lists at an offset into the member's pose. */
function readPose({ view }: Batch, reader: string): string {
  const from = (list: string): string => `return ${reader}(${list}, int(crowdPointer[${Pointer.Start}]) + offset);`
  const ifIn = (source: PoseSource, list: string): string =>
    `if (int(crowdPointer[${Pointer.Source}]) == ${source}) ${from(list)}`
  return [
    view.table && ifIn(PoseSource.Table, 'crowdTable'),
    ifIn(PoseSource.Frame, 'crowdFrame'),
    from('crowdPage'),
  ].join('\n')
}

function morph({ place, part }: Batch): string {
  const offset = 'crowdWeightsAt + (target >> 2)'
  const weights = place.hasOwnWeights ? `crowdTexel(crowdPage, record + ${offset})` : `crowdPoseTexel(${offset})`
  return /* glsl */ `
  for (int target = 0; target < crowdMorphCount; target++) {
    float weight = ${weights}[target & 3];
    if (weight == 0.0) continue;
    ${part.geometry.morphTargetsRelative ? '' : 'crowdMorphedShare += weight;'}
    int at = 2 * (gl_VertexID * crowdMorphCount + target);
    crowdPositionChange += weight * crowdTexel(crowdMorphs, at).xyz;
    crowdNormalChange += weight * crowdTexel(crowdMorphs, at + 1).xyz;
  }`
}

/** As on a plain mesh, a skin moves vertices within the mesh's own space, and a rigid part moves that space. */
function place({ part }: Batch): string {
  const ofSlot = (slot: string): string => `crowdPoseMatrix(${MATRIX_TEXELS} * ${slot})`
  if (part.rigidSlot !== undefined) return `crowdSkin = mat4(1.0); crowdWorld *= ${ofSlot('crowdRigidSlot')};`
  const skin = [...'xyzw'].map((at) => `crowdWeights.${at} * ${ofSlot(`int(crowdSlots.${at})`)}`).join(' + ')
  return part.space ? `crowdSkin = crowdToMesh * (${skin}); crowdWorld *= crowdToModel;` : `crowdSkin = ${skin};`
}

/** Defines `crowdReadMember`, which returns false if this object does not draw the member. */
export const readerOf = (batch: Batch): string => /* glsl */ `
precision highp float;
precision highp int;
uniform highp sampler2D crowdPage, crowdFrame, crowdTable, crowdMorphs;
uniform int crowdRecordsAt, crowdRecordTexels, crowdLevel, crowdLookAt, crowdWeightsAt, crowdRigidSlot, crowdMorphCount;
uniform float crowdSide;
uniform mat4 crowdToModel, crowdToMesh;
in vec4 crowdSlots;
in vec4 crowdWeights;
vec4 crowdPointer;

vec4 crowdTexel(highp sampler2D list, int index) {
  return texelFetch(list, ivec2(index & ${ROW_TEXELS - 1}, index >> ${ROW_SHIFT}), 0);
}

mat4 crowdMatrix(highp sampler2D list, int at) {
  return transpose(mat4(crowdTexel(list, at), crowdTexel(list, at + 1), crowdTexel(list, at + 2), vec4(0.0, 0.0, 0.0, 1.0)));
}

vec4 crowdPoseTexel(int offset) { ${readPose(batch, 'crowdTexel')} }
mat4 crowdPoseMatrix(int offset) { ${readPose(batch, 'crowdMatrix')} }

bool crowdReadMember() {
  int record = crowdRecordsAt + crowdRecordTexels * ${batch.place.level < 0 ? 'gl_InstanceID' : LISTED};
  vec4 look = crowdTexel(crowdPage, record + crowdLookAt);
  if (look.w != crowdSide) return false;
  crowdTint = look.rgb;
  crowdPointer = crowdTexel(crowdPage, record + ${POSE_AT});
  crowdWorld = crowdMatrix(crowdPage, record);
  crowdPositionChange = crowdNormalChange = vec3(0.0);
  crowdMorphedShare = 0.0;
  ${batch.part.morphs ? morph(batch) : ''}
  ${place(batch)}
  return true;
}
`

export type Uniforms = Record<string, { value: unknown }>

/** The first three change from draw to draw. */
export function createUniforms({ view, part, place }: Batch): Uniforms {
  const values = {
    crowdPage: null,
    crowdFrame: null,
    crowdSide: 1,
    crowdTable: view.table?.texture ?? null,
    crowdMorphs: part.morphs?.texture ?? null,
    crowdRecordsAt: view.crowd.layout.recordsAt,
    crowdRecordTexels: view.crowd.layout.recordTexels,
    crowdLevel: place.level,
    crowdLookAt: place.lookAt,
    crowdWeightsAt: place.weightsAt,
    crowdRigidSlot: part.rigidSlot ?? 0,
    crowdMorphCount: part.morphCount,
    crowdToModel: part.space?.toModel,
    crowdToMesh: part.space?.toMesh,
  }
  return Object.fromEntries(Object.entries(values).map(([name, value]) => [name, { value }]))
}
