// A quaternion that Euler angles own is put right if the user overwrites it, and the user is told.
import { quat } from 'gl-matrix'
import { eulerOrderOf, lowestBit, NAMES } from '../components/catalog.js'
import type { Stage } from '../components/ids.js'
import { RULES } from '../components/rules.js'
import { warnOnce } from '../errors/notices.js'
import { eulerToQuaternion } from '../maths/euler.js'
import { newQuaternion } from '../maths/scratch.js'
import { acceptValue, readValue } from '../memory/values.js'
import type { Parts } from '../world/state.js'

export type OverrulingParts = Parts<'settings' | 'storage' | 'backend' | 'edits' | 'notices'>

const written = newQuaternion()
const other = newQuaternion()

function checkWrite(parts: OverrulingParts, stage: Stage, eid: number): void {
  const { storage, edits } = parts
  const { inputs, output } = RULES[stage]
  const owner = lowestBit(storage.innerReads[eid] & inputs)
  readValue(storage, output, eid, written)
  for (let field = 0; field < 4; field++) other[field] = storage.shadows[output][field][eid]
  if (quat.exactEquals(written, other)) return
  acceptValue(storage, output, eid)
  edits.markChanged(eid)
  // A serializer writes what the angles give, or gave a frame ago.
  if (quat.equals(quat.normalize(written, written), other)) return
  if (quat.equals(written, eulerToQuaternion(other, readValue(storage, owner, eid, other), eulerOrderOf(owner)))) return
  const message = `Entity ${eid}: ${NAMES[owner]} undoes a write to ${NAMES[output]}. Write the angles, or remove them.`
  warnOnce(parts, 'overruled', message, [eid])
}

export function findOverruledWrites(parts: OverrulingParts, stage: Stage): void {
  const { runs, marked, extent } = parts.storage
  const { spans } = extent
  const onlyMarked = Number(parts.settings.changeDetection === 'manual')
  for (let at = 0; at < spans.length; at += 2) {
    const end = spans[at + 1]
    for (let word = spans[at]; (word = parts.backend.skipUnwritten(word, end, stage, onlyMarked)) < end; word++) {
      for (let bits = runs[stage][word] & (onlyMarked ? marked[word] : -1); bits; bits &= bits - 1)
        checkWrite(parts, stage, (word << 5) + lowestBit(bits))
    }
  }
}
