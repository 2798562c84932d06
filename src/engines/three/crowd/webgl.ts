// Poses crowds under WebGLRenderer. The twin of webgpu.ts.

import type { World } from 'bitecs'
import { MeshDepthMaterial, MeshDistanceMaterial, type Material, type Mesh } from 'three'
import type { ShadedPart } from './batch.js'
import { buildCrowd, type Crowd, type CrowdModel } from './crowds.js'
import type { Part } from './model.js'
import { ROW_SHIFT, ROW_TEXELS } from './textures.js'

const MAIN = /void\s+main\s*\(\s*\)\s*\{/

const VERTEX_HEADER = /* glsl */ `
uniform highp sampler2D crowdRecords;
uniform highp sampler2D crowdMorphs;
uniform int crowdRecordTexels, crowdLookAt, crowdWeightsAt, crowdPaletteAt, crowdRigidSlot, crowdMorphCount;
attribute vec4 crowdSlots;
attribute vec4 crowdWeights;
varying vec3 vCrowdTint;

vec4 crowdTexel(highp sampler2D list, int index) {
  return texelFetch(list, ivec2(index & ${ROW_TEXELS - 1}, index >> ${ROW_SHIFT}), 0);
}

mat4 crowdMatrixAt(int slot) {
  int at = gl_InstanceID * crowdRecordTexels + crowdPaletteAt + 4 * slot;
  return mat4(crowdTexel(crowdRecords, at), crowdTexel(crowdRecords, at + 1), crowdTexel(crowdRecords, at + 2), crowdTexel(crowdRecords, at + 3));
}
`

const MORPH = /* glsl */ `
for (int target = 0; target < crowdMorphCount; target++) {
  float weight = crowdTexel(crowdRecords, gl_InstanceID * crowdRecordTexels + crowdWeightsAt + (target >> 2))[target & 3];
  if (weight == 0.0) continue;
  int at = 2 * (gl_VertexID * crowdMorphCount + target);
  crowdPosition += weight * crowdTexel(crowdMorphs, at).xyz;
  crowdNormal += weight * crowdTexel(crowdMorphs, at + 1).xyz;
}
`

const SKINNED = [...'xyzw'].map((at) => `crowdWeights.${at} * crowdMatrixAt(int(crowdSlots.${at}))`).join(' + ')

/** It ends by declaring locals that hide the attributes, so that the material's own code reads the posed vertex. */
const poseVertex = ({ rigidSlot, morphs }: Part): string => /* glsl */ `
vec4 crowdLook = crowdTexel(crowdRecords, gl_InstanceID * crowdRecordTexels + crowdLookAt);
vec3 crowdFlip = vec3(modelMatrix[0][0], 1.0, 1.0);
vCrowdTint = crowdLook.rgb;
if (crowdLook.w != crowdFlip.x) {
  gl_Position = vec4(0.0, 0.0, 2.0, 1.0);
  return;
}
vec3 crowdPosition = position;
vec3 crowdNormal = normal;
${morphs ? MORPH : ''}
mat4 crowdMatrix = ${rigidSlot === undefined ? SKINNED : 'crowdMatrixAt(crowdRigidSlot)'};
mat3 crowdAxes = mat3(crowdMatrix);
mat3 crowdCofactors = mat3(cross(crowdAxes[1], crowdAxes[2]), cross(crowdAxes[2], crowdAxes[0]), cross(crowdAxes[0], crowdAxes[1]));
vec3 position = crowdFlip * (crowdMatrix * vec4(crowdPosition, 1.0)).xyz;
vec3 normal = crowdFlip * normalize(crowdCofactors * crowdNormal) * sign(determinant(crowdAxes));
#ifdef USE_TANGENT
vec4 crowdTangent = vec4(crowdFlip * (crowdAxes * tangent.xyz), tangent.w);
vec4 tangent = crowdTangent;
#endif
`

function shade<Shaded extends Material>(material: Shaded, { part, layout, records }: ShadedPart): Shaded {
  const { onBeforeCompile } = material
  const key = `${material.customProgramCacheKey()} crowd ${part.rigidSlot === undefined} ${Boolean(part.morphs)}`
  const uniforms = {
    crowdRecords: records,
    crowdMorphs: part.morphs?.texture ?? null,
    crowdRecordTexels: layout.recordTexels,
    crowdLookAt: part.lookAt,
    crowdWeightsAt: part.weightsAt,
    crowdPaletteAt: layout.paletteAt,
    crowdRigidSlot: part.rigidSlot ?? 0,
    crowdMorphCount: part.morphs?.count ?? 0,
  }
  material.customProgramCacheKey = (): string => key
  material.onBeforeCompile = (shader, renderer): void => {
    onBeforeCompile.call(material, shader, renderer)
    for (const [name, value] of Object.entries(uniforms)) shader.uniforms[name] = { value }
    shader.vertexShader = shader.vertexShader.replace(MAIN, (main) => VERTEX_HEADER + main + poseVertex(part))
    shader.fragmentShader = shader.fragmentShader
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
export function createCrowd(world: World, model: CrowdModel): Crowd {
  return buildCrowd(world, model, { shade, shadeShadows })
}
