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

/** In place of three.js's chunks that read a mesh's morph targets. */
const MORPH_CHUNKS = {
  morphtarget_pars_vertex: '',
  morphtarget_vertex: 'transformed = mix(transformed, position, crowdMorphedShare) + crowdPositionChange;',
  morphnormal_vertex: 'objectNormal = mix(objectNormal, normal, crowdMorphedShare) + crowdNormalChange;',
}

/** In place of those that read its bones. The chunks that apply them stay, and see one bone with all the weight. */
const SKIN_CHUNKS = {
  skinning_pars_vertex: 'const mat4 bindMatrix = mat4(1.0), bindMatrixInverse = mat4(1.0);',
  skinbase_vertex: `vec4 skinWeight = vec4(1.0, 0.0, 0.0, 0.0);
    mat4 boneMatX = crowdSkin, boneMatY = crowdSkin, boneMatZ = crowdSkin, boneMatW = crowdSkin;`,
}

/** The object's own matrix is at most a flip of X, which is its own inverse. */
const PLACE = /* glsl */ `
  crowd_modelMatrix = crowdWorld;
  crowd_modelViewMatrix = modelViewMatrix * modelMatrix * crowdWorld;
  mat3 axes = mat3(crowd_modelViewMatrix);
  mat3 cofactors = mat3(cross(axes[1], axes[2]), cross(axes[2], axes[0]), cross(axes[0], axes[1]));
  crowd_normalMatrix = cofactors / (determinant(axes) == 0.0 ? 1.0 : determinant(axes));`

/** Returns false, and does nothing, if the shader does not include the chunk `main`. */
function replaceChunks(shader: Shader, main: string, define: string, chunks: Record<string, string>): boolean {
  if (!includeOf(main).test(shader.vertexShader)) return false
  for (const [chunk, code] of Object.entries(chunks))
    shader.vertexShader = shader.vertexShader.replace(new RegExp(includeOf(chunk), 'g'), code)
  shader.vertexShader = `#define ${define}\n${shader.vertexShader}`
  return true
}

/** Poses at three.js's own steps. Where the shader lacks them, returns how to pose each attribute beforehand. */
function replaceSteps(shader: Shader, { rigidSlot, morphs }: Part): [name: string, posed: (rest: string) => string][] {
  const skinsFirst = rigidSlot === undefined && !replaceChunks(shader, 'skinbase_vertex', 'USE_SKINNING', SKIN_CHUNKS)
  const morphsFirst =
    morphs && (skinsFirst || !replaceChunks(shader, 'morphtarget_vertex', 'USE_MORPHTARGETS', MORPH_CHUNKS))
  if (!skinsFirst && !morphsFirst) return []
  const skin = skinsFirst ? 'crowdSkin * ' : ''
  return [
    ['position', (rest) => `${skin}vec4(${rest} + crowdPositionChange, 1.0)`],
    ['normal', (rest) => `${skin}vec4(${rest} + crowdNormalChange, 0.0)`],
    ['tangent', (rest) => `${skin}vec4(${rest}, 0.0)`],
  ]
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
    return `crowd_${name} = ${typeOf(name)}(vec4((${posed(asVec3)}).xyz, ${w}));`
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
  const afterColor = includeOf('(color|alphamap|alphatest)_fragment')
  const encoding = includeOf('(tonemapping|colorspace)_fragment')
  if (afterColor.test(source) && source.includes('diffuseColor'))
    shader.fragmentShader = head + source.replace(afterColor, '$&\ndiffuseColor.rgb *= vCrowdTint;')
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
