// Small edits of GLSL text.

import { GLSL3, ShaderChunk, type WebGLProgramParametersWithUniforms } from 'three'

export type Shader = WebGLProgramParametersWithUniforms

const COMMENT = /\/\/.*|\/\*[^]*?\*\//g
/** The names in these are not uses: a struct's fields, a block's, and declarations of inputs. */
const DECLARATION = /\b(?:struct|uniform)\s+\w+\s*\{[^}]*\}|\b(?:uniform|attribute|in)\s[\w\s,[\]]*;/g
const EXTENSION = /^\s*#extension\s.*$/gm
const BUILT_IN_EXTENSION = /OES_standard_derivatives|EXT_frag_depth|EXT_shader_texture_lod/

export const includeOf = (chunk: string): RegExp => new RegExp(`#include +<${chunk}>`)
export const withoutComments = (source: string): string => source.replace(COMMENT, ' ')

/** An unknown chunk is left for three.js to report. */
export function expandIncludes(source: string): string {
  return source.replace(/#include +<([\w./]+)>/g, (line, name: keyof typeof ShaderChunk) =>
    ShaderChunk[name] === undefined ? line : `\n${expandIncludes(withoutComments(ShaderChunk[name]))}\n`,
  )
}

/** Gives each use of these names the prefix `crowd_`. */
export function renameUses(source: string, names: readonly string[]): string {
  const use = new RegExp(`${DECLARATION.source}|(?<!\\.\\s*)\\b(${names.join('|')})\\b`, 'g')
  return source.replace(use, (text, name?: string) => (name ? `crowd_${name}` : text))
}

/** The type of the uniform or attribute with that name, if the source declares one. */
export function findInputType(source: string, name: string): string | undefined {
  const declares = new RegExp(`\\b((?:mat|vec)\\d)\\s[\\w\\s,]*?\\b${name}\\s*[,;]`)
  const match = source
    .match(DECLARATION)
    ?.filter((text) => !text.includes('{'))
    .join('\n')
    .match(declares)
  return match?.[1]
}

/** Puts `head` before the source, and runs the source's `main` as `crowdMain` from the one in `tail`. */
export function wrap(head: string, source: string, tail: string): string {
  const extensions = (source.match(EXTENSION) ?? []).filter((line) => !BUILT_IN_EXTENSION.test(line))
  return [...extensions, head, '#define main crowdMain', source.replace(EXTENSION, ''), '#undef main', tail].join('\n')
}

const TEXTURE_CALLS = {
  texture: 'texture2D textureCube',
  textureProj: 'texture2DProj',
  textureLod: 'texture2DLod textureCubeLod texture2DLodEXT textureCubeLodEXT',
  textureGrad: 'texture2DGradEXT textureCubeGradEXT',
}

/** Names that are free in GLSL ES 1.00, and taken in 3.00. */
const TAKEN =
  /\b(texture|round|trunc|inverse|transpose|determinant|sinh|cosh|tanh|isnan|isinf|modf|sample|smooth|layout|uint|filter|common)\b(?!>)/g

/** Reading records takes GLSL ES 3.00, to which three.js brings every shader but a raw one. */
export function upgradeRaw(shader: Shader): void {
  if (!shader.isRawShaderMaterial || shader.glslVersion === GLSL3) return
  const calls = Object.entries(TEXTURE_CALLS).flatMap(([name, old]) =>
    old.split(' ').map((each) => `#define ${each} ${name}\n`),
  )
  const rename = (name: string): string => {
    const { uniforms } = shader
    Object.defineProperty(uniforms, `crowd_${name}`, { configurable: true, get: () => uniforms[name] ?? { value: 0 } })
    return `crowd_${name}`
  }
  const upgrade = (source: string): string => calls.join('') + source.replace(TAKEN, rename)
  shader.glslVersion = GLSL3
  shader.vertexShader = upgrade(shader.vertexShader)
    .replace(/\battribute\b/g, 'in')
    .replace(/\bvarying\b/g, 'out')
  shader.fragmentShader =
    'out highp vec4 crowdColor;\n' +
    upgrade(shader.fragmentShader)
      .replace(/\bvarying\b/g, 'in')
      .replace(/\bgl_FragColor\b|\bgl_FragData\s*\[\s*0\s*\]/g, 'crowdColor')
      .replace(/\bgl_FragDepthEXT\b/g, 'gl_FragDepth')
}
