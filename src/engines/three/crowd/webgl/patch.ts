// Rewrites any material's shaders so that they draw members.

import { ShaderChunk } from 'three'
import type { Part } from '../model.js'
import { RESULTS } from './pose.js'
import {
  expandIncludes,
  findInputType,
  includeOf,
  renameUses,
  upgradeRaw,
  withoutComments,
  wrap,
  type Shader,
} from './source.js'

const MATRICES = { modelMatrix: 'mat4', modelViewMatrix: 'mat4', normalMatrix: 'mat3' }
const MATRIX_UNIFORMS = /\buniform\s+(?:\w+p\s+)?mat[34]\s([\w\s,]*);/g

/** Where three.js morphs and skins an attribute, and what a crowd does there instead. */
const STEPS = [
  {
    attributes: { position: 'crowdSkin * vec4(@ + crowdPositionChange, 1.0)' },
    morph: ['morphtarget_vertex', 'transformed = mix(transformed, position, crowdMorphedShare) + crowdPositionChange;'],
    skin: ['skinning_vertex', 'transformed = (crowdSkin * vec4(transformed, 1.0)).xyz;'],
  },
  {
    attributes: { normal: 'crowdSkin * vec4(@ + crowdNormalChange, 0.0)', tangent: 'crowdSkin * vec4(@, 0.0)' },
    morph: ['morphnormal_vertex', 'objectNormal = mix(objectNormal, normal, crowdMorphedShare) + crowdNormalChange;'],
    skin: [
      'skinnormal_vertex',
      `objectNormal = mat3(crowdSkin) * objectNormal;
      #ifdef USE_TANGENT
      objectTangent = mat3(crowdSkin) * objectTangent;
      #endif`,
    ],
  },
] as const

/** The object's own matrix is at most a flip of X, which is its own inverse. */
const PLACE = /* glsl */ `
  crowd_modelMatrix = crowdWorld;
  crowd_modelViewMatrix = modelViewMatrix * modelMatrix * crowdWorld;
  mat3 axes = mat3(crowd_modelViewMatrix);
  mat3 cofactors = mat3(cross(axes[1], axes[2]), cross(axes[2], axes[0]), cross(axes[0], axes[1]));
  crowd_normalMatrix = cofactors / (determinant(axes) == 0.0 ? 1.0 : determinant(axes));`

/** Poses at three.js's own steps. Returns the attributes for which the shader has none, with how to pose each. */
function replaceSteps(shader: Shader, part: Part): [name: string, posed: string][] {
  const needed = [part.morphs && 'morph', part.rigidSlot === undefined && 'skin'].filter(Boolean) as (
    'morph' | 'skin'
  )[]
  return STEPS.flatMap((step) => {
    if (!needed.every((kind) => includeOf(step[kind][0]).test(shader.vertexShader)))
      return Object.entries(step.attributes)
    for (const kind of needed)
      shader.vertexShader = shader.vertexShader.replace(new RegExp(includeOf(step[kind][0]), 'g'), step[kind][1])
    return []
  })
}

/** `passed` are the matrices that the fragment shader reads. */
function patchVertex(shader: Shader, part: Part, reader: string, passed: readonly string[]): void {
  const unposed = replaceSteps(shader, part)
  const source = expandIncludes(shader.vertexShader)
  const ofThree: Record<string, string> = shader.isRawShaderMaterial
    ? {}
    : {
        ...MATRICES,
        position: 'vec3',
        normal: 'vec3',
        ...(shader.vertexTangents && !shader.flatShading && { tangent: 'vec4' }),
      }
  const typeOf = (name: string): string | undefined => findInputType(source, name) ?? ofThree[name]
  const attributes = unposed.filter(([name]) => typeOf(name))
  const copies = [...Object.entries(MATRICES), ...attributes.map(([name]) => [name, typeOf(name)])]
  const posing = attributes.map(([name, posed]) => {
    const asVec3 = typeOf(name) === 'vec2' ? `vec3(${name}, 0.0)` : `${name}.xyz`
    const w = typeOf(name) === 'vec4' ? `${name}.w` : '1.0'
    return `crowd_${name} = ${typeOf(name)}(vec4((${posed.replace('@', asVec3)}).xyz, ${w}));`
  })
  shader.vertexShader = wrap(
    RESULTS + copies.map(([name, type]) => `highp ${type} crowd_${name};`).join('\n'),
    renameUses(
      source,
      copies.map(([name]) => name!),
    ),
    `${reader}
    ${['modelMatrix', 'modelViewMatrix'].map((name) => (typeOf(name) ? '' : `uniform mat4 ${name};`)).join('\n')}
    ${passed.map((name) => `flat out ${MATRICES[name as keyof typeof MATRICES]} vCrowd_${name};`).join('\n')}
    flat out vec3 vCrowdTint;
    void main() {
      gl_Position = vec4(0.0, 0.0, 2.0, 1.0);
      if (!crowdReadMember()) return;
      ${PLACE}
      ${posing.join('\n')}
      ${passed.map((name) => `vCrowd_${name} = crowd_${name};`).join('\n')}
      vCrowdTint = crowdTint;
      crowdMain();
    }`,
  )
}

/** Hands the fragment shader the member's matrices where it asks for the object's. Returns their names. */
function passMatrices(shader: Shader): string[] {
  const passed = new Set<string>()
  const expand = (chunk: keyof typeof ShaderChunk): string =>
    shader.fragmentShader.replace(includeOf(chunk), ShaderChunk[chunk])
  if (shader.transmission) shader.fragmentShader = expand('transmission_pars_fragment')
  if (shader.normalMapObjectSpace) shader.fragmentShader = expand('normalmap_pars_fragment')
  shader.fragmentShader = shader.fragmentShader.replace(MATRIX_UNIFORMS, (declaration, list: string) => {
    const found = Object.entries(MATRICES).filter(([name]) => list.split(/[\s,]+/).includes(name))
    for (const [name] of found) passed.add(name)
    const inputs = found.map(
      ([name, type]) => `\nflat in highp ${type} vCrowd_${name};\n#define ${name} vCrowd_${name}\n`,
    )
    return declaration + inputs.join('')
  })
  return [...passed]
}

/** Tints the material's colour if it has one, and otherwise what a custom shader gives, while that is still linear. */
function tint(shader: Shader): void {
  const source = shader.fragmentShader
  const head = 'flat in highp vec3 vCrowdTint;\n'
  const output = `${/\bout\s+(?:\w+p\s+)?vec4\s+(\w+)\s*;/.exec(source)?.[1] ?? 'gl_FragColor'}.rgb *= vCrowdTint;`
  const encoding = includeOf('(tonemapping|colorspace)_fragment')
  if (includeOf('color_fragment').test(source) && source.includes('diffuseColor'))
    shader.fragmentShader = head + source.replace(includeOf('color_fragment'), '$&\ndiffuseColor.rgb *= vCrowdTint;')
  else if (shader.shaderID) return
  else if (encoding.test(source)) shader.fragmentShader = head + source.replace(encoding, `${output}\n$&`)
  else shader.fragmentShader = wrap(head, source, `void main() { crowdMain(); ${output} }`)
}

export function patchShader(shader: Shader, part: Part, reader: string, isTinted: boolean): void {
  shader.vertexShader = withoutComments(shader.vertexShader)
  shader.fragmentShader = withoutComments(shader.fragmentShader)
  upgradeRaw(shader)
  patchVertex(shader, part, reader, passMatrices(shader))
  if (isTinted) tint(shader)
}
