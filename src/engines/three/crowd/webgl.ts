// Poses crowds under WebGLRenderer. The twin of webgpu.ts.

import type { World } from 'bitecs'
import { MeshDepthMaterial, MeshDistanceMaterial, type Material, type Mesh } from 'three'
import { MATRIX_TEXELS } from '../../../features/crowd/format.js'
import { POSE_AT } from '../../../features/crowd/layout.js'
import type { CrowdOptions } from '../../../features/crowd/options.js'
import { ROW_SHIFT, ROW_TEXELS } from '../../../features/crowd/texels.js'
import type { ShadedPart } from './batch.js'
import { buildCrowd, type Crowd, type CrowdModel } from './crowds.js'

const MAIN = /void\s+main\s*\(\s*\)\s*\{/

const MATRIX_UNIFORM = /uniform\s+(?:\w+p\s+)?(mat[34])\s+(modelMatrix|modelViewMatrix|normalMatrix)\s*;/g

/** After it, the names of the object's matrices stand for the member's. */
const VERTEX_HEADER = /* glsl */ `
uniform highp sampler2D crowdRecords, crowdTable, crowdMorphs;
uniform int crowdRecordsAt, crowdRecordTexels, crowdLevel, crowdLookAt, crowdWeightsAt, crowdRigidSlot, crowdMorphCount;
attribute vec4 crowdSlots;
attribute vec4 crowdWeights;
varying vec3 vCrowdTint;

vec4 crowdTexel(highp sampler2D list, int index) {
  return texelFetch(list, ivec2(index & ${ROW_TEXELS - 1}, index >> ${ROW_SHIFT}), 0);
}

mat4 crowdMatrixAt(highp sampler2D list, int at) {
  return transpose(mat4(crowdTexel(list, at), crowdTexel(list, at + 1), crowdTexel(list, at + 2), vec4(0.0, 0.0, 0.0, 1.0)));
}

float crowdSide() {
  return modelMatrix[0][0];
}

mat4 crowd_modelMatrix, crowd_modelViewMatrix;
mat3 crowd_normalMatrix;

void crowdPlace(mat4 world) {
  crowd_modelMatrix = world;
  crowd_modelViewMatrix = modelViewMatrix * modelMatrix * world;
  mat3 axes = mat3(crowd_modelViewMatrix);
  mat3 cofactors = mat3(cross(axes[1], axes[2]), cross(axes[2], axes[0]), cross(axes[0], axes[1]));
  crowd_normalMatrix = cofactors / (determinant(axes) == 0.0 ? 1.0 : determinant(axes));
}

#define modelMatrix crowd_modelMatrix
#define modelViewMatrix crowd_modelViewMatrix
#define normalMatrix crowd_normalMatrix
`

const LISTED =
  'int(crowdTexel(crowdRecords, int(crowdTexel(crowdRecords, crowdLevel).x) + (gl_InstanceID >> 2))[gl_InstanceID & 3])'

/** Calls a function that reads a list, at an offset into the member's pose. */
function readPose({ table }: ShadedPart, reader: string, offset: string): string {
  const from = (list: string): string => `${reader}(${list}, int(crowdPose.x) + ${offset})`
  return table ? `(crowdPose.y > 0.5 ? ${from('crowdTable')} : ${from('crowdRecords')})` : from('crowdRecords')
}

function morph(shaded: ShadedPart): string {
  const offset = 'crowdWeightsAt + (target >> 2)'
  const weights = shaded.place.hasOwnWeights
    ? `crowdTexel(crowdRecords, crowdRecord + ${offset})`
    : readPose(shaded, 'crowdTexel', offset)
  return /* glsl */ `
for (int target = 0; target < crowdMorphCount; target++) {
  float weight = ${weights}[target & 3];
  if (weight == 0.0) continue;
  int at = 2 * (gl_VertexID * crowdMorphCount + target);
  crowdPosition += weight * crowdTexel(crowdMorphs, at).xyz;
  crowdNormal += weight * crowdTexel(crowdMorphs, at + 1).xyz;
}
`
}

/** A skin moves the vertex within the model's space. A rigid part keeps its own, as a plain mesh does. */
function poseMatrices(shaded: ShadedPart): string {
  const ofSlot = (slot: string): string => readPose(shaded, 'crowdMatrixAt', `${MATRIX_TEXELS} * ${slot}`)
  if (shaded.part.rigidSlot !== undefined)
    return `mat4 crowdSkin = mat4(1.0);\ncrowdWorld *= ${ofSlot('crowdRigidSlot')};`
  return `mat4 crowdSkin = ${[...'xyzw'].map((at) => `crowdWeights.${at} * ${ofSlot(`int(crowdSlots.${at})`)}`).join(' + ')};`
}

/** It ends by declaring locals that hide the attributes, so that the material's own code reads the posed vertex. */
const poseVertex = (shaded: ShadedPart): string => /* glsl */ `
int crowdRecord = crowdRecordsAt + crowdRecordTexels * ${shaded.place.level < 0 ? 'gl_InstanceID' : LISTED};
vec4 crowdLook = crowdTexel(crowdRecords, crowdRecord + crowdLookAt);
vCrowdTint = crowdLook.rgb;
if (crowdLook.w != crowdSide()) {
  gl_Position = vec4(0.0, 0.0, 2.0, 1.0);
  return;
}
vec4 crowdPose = crowdTexel(crowdRecords, crowdRecord + ${POSE_AT});
vec3 crowdPosition = position;
vec3 crowdNormal = normal;
mat4 crowdWorld = crowdMatrixAt(crowdRecords, crowdRecord);
${shaded.part.morphs ? morph(shaded) : ''}
${poseMatrices(shaded)}
crowdPlace(crowdWorld);
vec3 position = (crowdSkin * vec4(crowdPosition, 1.0)).xyz;
vec3 normal = mat3(crowdSkin) * crowdNormal;
#ifdef USE_TANGENT
vec4 crowdTangent = vec4(mat3(crowdSkin) * tangent.xyz, tangent.w);
vec4 tangent = crowdTangent;
#endif
`

function shade<Shaded extends Material>(material: Shaded, shaded: ShadedPart): Shaded {
  const { part, place, layout, records, table } = shaded
  const { onBeforeCompile } = material
  const posing = poseVertex(shaded)
  const key = `${material.customProgramCacheKey()} ${posing}`
  const uniforms = {
    crowdRecords: records,
    crowdTable: table ?? null,
    crowdMorphs: part.morphs?.texture ?? null,
    crowdRecordsAt: layout.recordsAt,
    crowdRecordTexels: layout.recordTexels,
    crowdLevel: place.level,
    crowdLookAt: place.lookAt,
    crowdWeightsAt: place.weightsAt,
    crowdRigidSlot: part.rigidSlot ?? 0,
    crowdMorphCount: part.morphCount,
  }
  material.customProgramCacheKey = (): string => key
  material.onBeforeCompile = (shader, renderer): void => {
    onBeforeCompile.call(material, shader, renderer)
    for (const [name, value] of Object.entries(uniforms)) shader.uniforms[name] = { value }
    // A fragment shader that asks for one of the matrices is handed the member's.
    const passed = new Map([...shader.fragmentShader.matchAll(MATRIX_UNIFORM)].map(([, type, name]) => [name, type]))
    const declarations = [...passed].map(([name, type]) => `flat varying ${type} vCrowd_${name};\n`).join('')
    const assignments = [...passed.keys()].map((name) => `vCrowd_${name} = ${name};\n`).join('')
    shader.vertexShader =
      VERTEX_HEADER + declarations + shader.vertexShader.replace(MAIN, (main) => main + posing + assignments)
    shader.fragmentShader = shader.fragmentShader
      .replace(MATRIX_UNIFORM, '\nflat varying $1 vCrowd_$2;\n#define $2 vCrowd_$2\n')
      .replace(MAIN, 'varying vec3 vCrowdTint;\n$&')
      .replace('#include <color_fragment>', '$&\ndiffuseColor.rgb *= vCrowdTint;')
  }
  return material
}

function shadeShadows(object: Mesh, shaded: ShadedPart): void {
  object.customDepthMaterial = shade(new MeshDepthMaterial(), shaded)
  object.customDistanceMaterial = shade(new MeshDistanceMaterial(), shaded)
}

/** Prepares a loaded model for drawing any number of copies with `WebGLRenderer`. The model is only read. */
export function createCrowd(world: World, model: CrowdModel, options: CrowdOptions = {}): Crowd {
  return buildCrowd(world, model, options, { shade, shadeShadows })
}
