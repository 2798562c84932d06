import { openCrowd } from './crowd/page.js'
import { openInspector } from './inspector/page.js'
import { Stage, type Page } from './stage.js'

const stage = new Stage(document.querySelector('canvas')!)
let current: { hash: string; page: Page } | undefined

function pageFor(hash: string): Page {
  if (current?.hash === hash) return current.page
  current?.page.dispose()
  const page = hash === '#crowd' ? openCrowd(stage) : openInspector(stage)
  document.querySelector('#panel')!.replaceChildren(...page.panel)
  document.querySelector('#overlay')!.replaceChildren(...page.overlay)
  for (const link of document.querySelectorAll('nav a')) link.ariaCurrent = String(link.getAttribute('href') === hash)
  current = { hash, page }
  return page
}

async function frame(milliseconds: number): Promise<void> {
  await pageFor(location.hash || '#inspector').frame(milliseconds / 1000)
  requestAnimationFrame(frame)
}

requestAnimationFrame(frame)
