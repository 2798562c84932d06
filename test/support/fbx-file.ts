// Writes small FBX files, in ASCII and in binary.

const TICKS = 46186158000n
const PROPERTY_NAMES = { translation: 'Lcl Translation', rotation: 'Lcl Rotation', scaling: 'Lcl Scaling' }
const ORDERS = ['XYZ', 'XZY', 'YZX', 'YXZ', 'ZXY', 'ZYX']
const LINEAR = 4

const property = (name, value) => ['P', [name, '', '', '', ...[value].flat()]]
const nameOf = (key) => PROPERTY_NAMES[key] ?? key[0].toUpperCase() + key.slice(1)

/**
 * Records of `[name, values, children]` for a chain of nodes. A node's `keys` give, for a property, its values at one and
 * at three seconds.
 */
export function describeChain(chain, settings = {}) {
  const [objects, connections] = [[], []]
  const add = (kind, name, children, parent, ...through) => {
    const id = BigInt(1000 + objects.length)
    objects.push([kind, [id, `${kind}::${name}`, kind === 'Model' ? 'Null' : ''], children])
    if (parent !== undefined) connections.push(['C', [through.length ? 'OP' : 'OO', id, parent, ...through]])
    return id
  }
  const layer = add('AnimationLayer', 'Base', [], add('AnimationStack', 'Take', []))
  let parent = 0n
  for (const { name = 'node', keys = {}, rotationOrder = 'XYZ', ...values } of chain) {
    delete values.children
    const all = { rotationActive: 1, rotationOrder: ORDERS.indexOf(rotationOrder), ...values }
    parent = add(
      'Model',
      name,
      [['Properties70', [], Object.entries(all).map(([key, value]) => property(nameOf(key), value))]],
      parent,
    )
    for (const [key, [from, to]] of Object.entries(keys)) {
      const curves = add('AnimationCurveNode', key in PROPERTY_NAMES ? key[0].toUpperCase() : nameOf(key), [], layer)
      connections.push(['C', ['OP', curves, parent, nameOf(key)]])
      for (const [axis, letter] of [...'XYZ'].entries()) {
        const lists = {
          KeyTime: BigInt64Array.of(TICKS, 3n * TICKS),
          KeyValueFloat: Float32Array.of(from[axis], to[axis]),
          KeyAttrFlags: Int32Array.of(LINEAR),
          KeyAttrDataFloat: new Float32Array(4),
          KeyAttrRefCount: Int32Array.of(2),
        }
        add(
          'AnimationCurve',
          '',
          Object.entries(lists).map(([list, numbers]) => [list, [numbers]]),
          curves,
          `d|${letter}`,
        )
      }
    }
  }
  const globals = [['Properties70', [], Object.entries(settings).map(([key, value]) => property(key, value))]]
  return [
    ['GlobalSettings', [], globals],
    ['Objects', [], objects],
    ['Connections', [], connections],
  ]
}

export function toAscii(records) {
  const value = (each) =>
    typeof each === 'string' ? `"${each}"` : ArrayBuffer.isView(each) ? `*${each.length} {\na: ${each.join()}\n}` : each
  const write = ([name, values, children]) =>
    `${name}: ${values.map(value).join(', ')}${children ? ` {\n${children.map(write).join('')}}` : ''}\n`
  return `; FBX 7.4.0 project file\n${records.map(write).join('')}`
}

export function toBinary(records) {
  const words = (...numbers) => Buffer.from(Uint32Array.from(numbers).buffer)
  const tagged = (tag, ...parts) => Buffer.concat([Buffer.from(tag), ...parts])
  function value(each) {
    if (typeof each === 'bigint') return tagged('L', Buffer.from(BigInt64Array.of(each).buffer))
    if (typeof each === 'number') return tagged('D', Buffer.from(Float64Array.of(each).buffer))
    if (typeof each !== 'string')
      return tagged(
        { B: 'l', F: 'f', I: 'i' }[each.constructor.name[0]],
        words(each.length, 0, each.byteLength),
        Buffer.from(each.buffer),
      )
    const text = Buffer.from(each.split('::').reverse().join('\0\x01'))
    return tagged('S', words(text.length), text)
  }
  function write(list, at) {
    const parts = list.map(([name, values, children]) => {
      const data = Buffer.concat(values.map(value))
      at += 13 + name.length + data.length
      const inner = children ? write(children, at) : Buffer.alloc(0)
      return Buffer.concat([
        words((at += inner.length), values.length, data.length),
        Buffer.of(name.length),
        Buffer.from(name),
        data,
        inner,
      ])
    })
    return Buffer.concat([...parts, Buffer.alloc(13)])
  }
  return tagged('Kaydara FBX Binary  \0\x1a\0', words(7400), write(records, 27))
}
