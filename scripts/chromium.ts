import { existsSync } from 'node:fs'
import { delimiter, join } from 'node:path'
import { chromium, type Browser } from 'playwright-core'

const NAMES = ['chromium', 'chromium-browser', 'google-chrome', 'google-chrome-stable']

/** WebGL and WebGPU for machines with no GPU. */
const SOFTWARE_GPU = [
  '--use-angle=swiftshader',
  '--enable-unsafe-swiftshader',
  '--enable-unsafe-webgpu',
  '--use-webgpu-adapter=swiftshader',
  '--enable-features=Vulkan',
  '--use-vulkan=swiftshader',
]

export function findChromium(): string | undefined {
  const folders = process.env.PATH?.split(delimiter) ?? []
  return (
    process.env.CHROMIUM_PATH ?? folders.flatMap((folder) => NAMES.map((name) => join(folder, name))).find(existsSync)
  )
}

export function launchChromium(flags: string[] = []): Promise<Browser> {
  const executablePath = findChromium()
  if (!executablePath) throw new Error('No Chromium on PATH. Install it, or set CHROMIUM_PATH to a Chromium or Chrome.')
  return chromium.launch({ executablePath, args: [...SOFTWARE_GPU, '--disable-quic', ...flags] })
}
