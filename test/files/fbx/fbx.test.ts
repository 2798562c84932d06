import { getWorldPosition, getWorldScale, transformSystem } from 'bitecs-transforms'
import { addAnimator, animationSystem, getMorphWeights, playClip } from 'bitecs-transforms/animation'
import { readFbx, toYUpMetres } from 'bitecs-transforms/fbx'
import { convertFbx } from 'bitecs-transforms/maya'
import { describeChain, toAscii, toBinary } from '../../support/fbx-file.js'
import { fbxWorlds } from '../../support/fbx-reference.js'
import { forSeeds } from '../../support/seeds.js'
import { BACKENDS, expectClose, setUp } from '../../support/world.js'

const ARM = [
  {
    name: 'Épaule',
    keys: {
      rotation: [
        [0, 0, 0],
        [0, 0, 180],
      ],
    },
  },
  { translation: [2, 0, 0] },
]
const TEXT = toAscii(describeChain(ARM))

async function open(contents, options, rootsOf = ({ roots }) => roots) {
  const file = await readFbx(Buffer.from(contents))
  const scene = setUp(options)
  const entities = convertFbx(scene.world, rootsOf(file))
  addAnimator(scene.world, 1, entities)
  function poseAt(seconds) {
    playClip(scene.world, 1, file.clips[0], { time: seconds - file.clips[0].startsAt, loop: false })
    transformSystem(animationSystem(scene.world, 0))
  }
  return { ...scene, file, poseAt }
}

test.each([
  ['ASCII', TEXT],
  ['binary', toBinary(describeChain(ARM))],
  ['a byte-order mark', `\ufeff${TEXT}`],
  ['Windows line ends', TEXT.replaceAll('\n', '\r\n')],
  ['UTF-16', Buffer.from(`\ufeff${TEXT}`, 'utf16le')],
  ['a code page', Buffer.from(TEXT, 'latin1')],
])('a file with %s plays on live Euler angles', async (_, contents) => {
  const { file, poseAt, position, RotationEulerXYZ } = await open(contents)
  expect([file.roots[0].name, file.clips[0]]).toMatchObject(['Épaule', { name: 'Take', startsAt: 1, duration: 2 }])
  poseAt(2)
  expectClose([RotationEulerXYZ.z[1], ...position(2)], [Math.PI / 2, 0, 2, 0])
})

test('a file of version 6100 plays', async () => {
  const text = `; FBX 6.1.0 project file
    Objects:  { Model: "Model::lift", "Null" { Properties60:  { Property: "Lcl Translation", "Lcl Translation", "A+",5,0,0
    } } }
    Connections:  { Connect: "OO", "Model::lift", "Model::Scene"
    }
    Takes:  { Take: "rise" { Model: "Model::lift" { Channel: "Transform" { Channel: "T" { Channel: "Y" {
      KeyVer: 4005
      KeyCount: 2
      Key: 0,0,L,46186158000,8,L
    } } } } } }`
  const { poseAt, position } = await open(text)
  poseAt(0.5)
  expectClose(position(1), [5, 4, 0])
})

test.each(BACKENDS)(
  '%o: every mix of inherit types, pivots and fixed rotations plays right, also between frames',
  async (options) => {
    await forSeeds(10, async (random) => {
      const values = {
        translation: () => random.vector(),
        rotation: () => random.vector(-180, 180),
        scaling: () => random.vector(0.6, 1.6),
      }
      const fixed = {
        preRotation: values.rotation,
        postRotation: values.rotation,
        rotationPivot: values.translation,
        scalingPivot: values.translation,
        scalingOffset: values.translation,
      }
      const some = (makers, make) =>
        Object.fromEntries(
          Object.entries(makers).flatMap(([name, maker]) => (random.chance(0.5) ? [[name, make(maker)]] : [])),
        )
      const chain = Array.from({ length: 4 }, () => ({
        ...some({ ...values, ...fixed }, (maker) => maker()),
        inheritType: random.pick([0, 1, 2]),
        rotationOrder: random.pick(['XYZ', 'YZX', 'ZXY']),
        keys: some(values, (maker) => [maker(), maker()]),
      }))
      const { poseAt, matrix } = await open(toAscii(describeChain(chain)), options)
      for (const share of [0, 0.5, random.between(0, 1), 1]) {
        poseAt(1 + 2 * share)
        const between = ([name, [from, to]]) => [name, from.map((value, axis) => value + share * (to[axis] - value))]
        const posed = chain.map((node) => ({ ...node, ...Object.fromEntries(Object.entries(node.keys).map(between)) }))
        fbxWorlds(posed).forEach((wanted, index) => expectClose(matrix(index + 1), wanted, 3e-3))
      }
    })
  },
)

test('a Z-up file in inches turns to Y-up and metres, even where its root cancels scale', async () => {
  const settings = { UpAxis: 2, FrontAxis: 1, FrontAxisSign: -1, UnitScaleFactor: 2.54 }
  const text = toAscii(describeChain([{ translation: [100, 200, 300], inheritType: 2 }], settings))
  const { file, world } = await open(text, {}, toYUpMetres)
  expect([file.upAxis, file.metresPerUnit]).toEqual(['z', 0.0254])
  expectClose([...getWorldPosition(world, 3), getWorldScale(world, 3)[0]], [2.54, 7.62, -5.08, 0.0254])
})

test('a limit and an animated pivot get warnings', async () => {
  const node = {
    name: 'door',
    rotationMinX: 1,
    keys: {
      rotationPivot: [
        [0, 0, 0],
        [1, 0, 0],
      ],
    },
  }
  const { warnings, poseAt } = await open(toAscii(describeChain([node])))
  poseAt(1)
  expect(warnings.map(({ message }) => message)).toEqual([
    expect.stringContaining('"RotationMinX"'),
    expect.stringContaining('"door.RotationPivot"'),
  ])
})

test('a file cut off anywhere is called truncated', async () => {
  for (const whole of [Buffer.from(TEXT), toBinary(describeChain(ARM))]) {
    for (let length = 6; length < whole.length - 14; length += 7)
      await expect(readFbx(whole.subarray(0, length))).rejects.toThrow(/truncated/)
  }
})

test.each([
  [Buffer.alloc(0), /empty/],
  [Buffer.from('{"asset":{}}'), /not FBX/],
  [Buffer.from([0x89, 0x50, 0x4e, 0x47, 0, 0]), /not FBX/],
  [new Uint8Array(500_000_001), /limit of 500 MB/],
  ['arm.fbx', /the file's bytes/],
])('%# is refused with its cause', (contents, message) => expect(readFbx(contents)).rejects.toThrow(message))

test('a blend shape has its weight at rest, and plays as a morph weight', async () => {
  const records = describeChain([{ keys: { deformPercent: [Array(3).fill(0), Array(3).fill(100)] } }])
  const [[, , objects], [, , connections]] = records.slice(1)
  const [model, curves] = ['Model', 'AnimationCurveNode'].map((kind) => objects.find(([name]) => name === kind)[1][0])
  const lists = (values) => Object.entries(values).map(([name, list]) => [name, [list]])
  const triangle = lists({ Vertices: new Float32Array(9), PolygonVertexIndex: Int32Array.of(0, 1, ~2) })
  const smile = lists({ Indexes: Int32Array.of(0), Vertices: Float32Array.of(1, 0, 0) })
  const parts = [
    ['Geometry', 'Mesh', triangle],
    ['Deformer', 'BlendShape', []],
    ['Deformer', 'BlendShapeChannel', [['Properties70', [], [['P', ['DeformPercent', '', '', '', 50]]]]]],
    ['Geometry', 'Shape', smile],
  ]
  parts.forEach(([kind, type, children], index) => {
    objects.push([kind, [BigInt(index + 1), `${kind}::part`, type], children])
    connections.push(['C', ['OO', BigInt(index + 1), index ? BigInt(index) : model]])
  })
  connections.find(([, [kind, child]]) => kind === 'OP' && child === curves)[1][2] = 3n
  const { world, poseAt } = await open(toAscii(records))
  expectClose(getMorphWeights(world, 1), [0.5])
  poseAt(1.5)
  expectClose(getMorphWeights(world, 1), [0.25])
})

describe('files as tools write them', () => {
  const TICKS = 46186158000
  const property = (name, value) => ['P', [name, 'KTime', '', '', value]]
  const find = (records, kind) => records[1][2].find(([name]) => name === kind)
  const read = (records) => readFbx(Buffer.from(toAscii(records)))
  const lift = {
    translation: [
      [0, 0, 0],
      [0, 8, 0],
    ],
  }

  test('version 6100 has its axes and unit among its objects, and may have colons in a name', async () => {
    const file = await readFbx(
      Buffer.from(`; FBX 6.1.0 project file
      Objects: { Model: "Model::Cube::Lid", "Null" { }
        GlobalSettings: { Properties60: {
          Property: "UpAxis", "int", "",2
          Property: "FrontAxis", "int", "",1
          Property: "UnitScaleFactor", "double", "",2.54
      } } }
      Connections: { }`),
    )
    expect([file.upAxis, file.metresPerUnit, file.roots[0].name]).toEqual(['z', 0.0254, 'Cube::Lid'])
  })

  test.each([
    [{ LocalStop: 1, ReferenceStop: 5 }, [0, 1]],
    [{ LocalStop: 2, ReferenceStart: 1, ReferenceStop: 5 }, [0, 2]],
    [{ LocalStart: -2 }, [-2, 2]],
    [{ ReferenceStart: 1, ReferenceStop: 5 }, [1, 4]],
  ])('a take with %o starts and lasts %j', async (span, wanted) => {
    const records = describeChain(ARM)
    find(records, 'AnimationStack')[2].push([
      'Properties70',
      [],
      Object.entries(span).map(([name, time]) => property(name, time * TICKS)),
    ])
    const [{ startsAt, duration }] = (await read(records)).clips
    expect([startsAt, duration]).toEqual(wanted)
  })

  test.each([
    [127, 2],
    [0, (2 * TICKS) / 141120000],
  ])('TCDefinition %d sets the unit of time', async (code, duration) => {
    const header = [
      'FBXHeaderExtension',
      [],
      [
        ['FBXHeaderVersion', [1004]],
        ['OtherFlags', [], [['TCDefinition', [code]]]],
      ],
    ]
    expect((await read([header, ...describeChain(ARM)])).clips[0].duration).toBeCloseTo(duration)
  })

  test('a take of ten million frames plays', async () => {
    const records = describeChain([{ keys: lift, preRotation: [1, 0, 0], postRotation: [1, 0, 0] }, ARM[0]])
    for (const [kind, , lists] of records[1][2]) if (kind === 'AnimationCurve') lists[0][1][0][1] *= 111_111n
    const { poseAt, position } = await open(toAscii(records))
    poseAt(166_667)
    expectClose(position(1), [0, 4, 0])
  })

  test('an axis of version 6100 with no keys holds its default, and an empty local span gives way', async () => {
    const { poseAt, position, file } = await open(`; FBX 6.1.0 project file
      Objects: { Model: "Model::lift", "Null" { } }
      Connections: { }
      Takes: { Take: "rise" { LocalTime: 0,0
        ReferenceTime: 0,${5 * TICKS}
        Model: "Model::lift" { Channel: "Transform" { Channel: "T" { Channel: "X" { Default: 3 } Channel: "Y" {
          KeyCount: 2
          Key: 0,0,L,${TICKS},8,L
      } } } } } }`)
    poseAt(0.5)
    expectClose([file.clips[0].duration, ...position(1)], [5, 3, 4, 0])
  })

  test('a stack with no span takes that of its take, and its curves may drive two nodes', async () => {
    const records = describeChain([{ keys: lift }, {}])
    records[2][2].push([
      'C',
      ['OP', find(records, 'AnimationCurveNode')[1][0], records[1][2].at(-1)[1][0], 'Lcl Translation'],
    ])
    const { poseAt, position, file } = await open(
      toAscii([...records, ['Takes', [], [['Take', ['Take'], [['LocalTime', [0, 4 * TICKS]]]]]]]),
    )
    poseAt(2)
    expectClose([file.clips[0].duration, ...position(2)], [4, 0, 8, 0])
  })

  test('curves drive the property that they are connected to, whatever their name', async () => {
    const records = describeChain([{ keys: lift }])
    const [, curves] = find(records, 'AnimationCurveNode')
    curves[1] = 'AnimCurveNode::S'
    records[2][2].push(['C', ['OP', curves[0], find(records, 'Model')[1][0], 'RotationOrder']])
    const { poseAt, position } = await open(toAscii(records))
    poseAt(2)
    expectClose(position(1), [0, 4, 0])
  })

  test('a curve that eases within one frame keeps its shape', async () => {
    const records = describeChain([{ keys: lift }], { TimeMode: 14, CustomFrameRate: 0.5 })
    for (const [kind, , lists] of records[1][2]) if (kind === 'AnimationCurve') lists[2][1][0][0] = 0x408
    const { poseAt, position } = await open(toAscii(records))
    poseAt(1.5)
    expectClose(position(1), [0, 8 * (3 / 16 - 2 / 64), 0], 5e-3)
  })

  test.each([
    [
      'visibility',
      [
        {
          name: 'a',
          keys: {
            visibility: [
              [0, 0, 0],
              [1, 1, 1],
            ],
          },
        },
      ],
      {},
      '"a.Visibility"',
    ],
    [
      'a pivot that a take holds elsewhere',
      [
        {
          name: 'a',
          keys: {
            rotationPivot: [
              [1, 0, 0],
              [1, 0, 0],
            ],
          },
        },
      ],
      {},
      '"a.RotationPivot"',
    ],
    [
      'a curve past float32',
      [
        {
          name: 'a',
          keys: {
            scaling: [
              [1, 1, 1],
              [1e39, 1, 1],
            ],
          },
        },
      ],
      {},
      '"a.NonUniformScale"',
    ],
    [
      'a node that a take hides',
      [
        {
          name: 'a',
          keys: {
            visibility: [
              [0, 0, 0],
              [0, 0, 0],
            ],
          },
        },
      ],
      {},
      '"a.Visibility"',
    ],
    ['an unknown inherit type', [{ inheritType: 7 }], {}, 'InheritType 7'],
    ['two up axes', [{}], { UpAxis: 0 }, 'impossible axes'],
    ['a unit of 0', [{}], { UnitScaleFactor: 0 }, 'impossible unit'],
  ])('%s gets a warning, and the rest plays', async (_, chain, settings, words) => {
    const { poseAt, Translation, warnings } = await open(toBinary(describeChain([...chain, { keys: lift }], settings)))
    poseAt(2)
    expect([Translation.y[2], ...warnings.map(({ message }) => message)]).toEqual([4, expect.stringContaining(words)])
  })

  /** Each of `parents` lists the models that one is under, counted from 1. */
  const graph = (parents) => [
    ['Objects', [], parents.map((_, at) => ['Model', [at + 1, `Model::${at + 1}`, 'Null'], []])],
    ['Connections', [], parents.flatMap((list, at) => list.map((parent) => ['C', ['OO', at + 1, parent]]))],
  ]
  async function convert(records) {
    const { world, warnings } = setUp({ capacity: 30_000 })
    return [convertFbx(world, (await read(records)).roots).size, ...new Set(warnings.map(({ code }) => code))]
  }

  test('a deep chain, an instance and a cycle are read', async () => {
    expect(await convert(graph(Array.from({ length: 600 }, (_, at) => [at])))).toEqual([600])
    expect(await convert(graph([[0], [0], [1, 2]]))).toEqual([4])
    expect(await convert(graph([[0], [3], [2]]))).toEqual([3, 'unsupported'])
  })

  test('instances that double with every level are cut short', async () => {
    const levels = Array.from({ length: 60 }, (_, at) => (at < 2 ? [0] : [at - (at % 2) - 1, at - (at % 2)]))
    expect(await convert(graph(levels))).toEqual([expect.any(Number), 'unsupported'])
  })

  test('two nodes with one id get a warning', async () => {
    const records = graph([[0], [0]])
    records[0][2][1][1][0] = 1
    expect(await convert(records)).toEqual([1, 'unsupported'])
  })

  test('a string may end in a backslash, as a folder does', async () => {
    expect((await read(describeChain([{ name: 'C:\\art\\' }]))).roots[0].name).toBe('C:\\art\\')
  })

  test('a long comment may come before the header', async () => {
    const text = '; note \n'.repeat(2000) + TEXT.slice(TEXT.indexOf('Objects'))
    expect((await readFbx(Buffer.from(text))).roots).toHaveLength(1)
  })

  test.each([
    ['; FBX 5.8.0 project file\nModel: "Model::box" {\n}\n', /version 5800/],
    ['FBXHeaderExtension: {\nFBXVersion: 5000\n}\n', /version 5000/],
    [`${TEXT}}`, /a } too many/],
    [`${'; note \n'.repeat(200)}hello`, /not FBX/],
  ])('text %# is refused with its cause', (text, message) =>
    expect(readFbx(Buffer.from(text))).rejects.toThrow(message),
  )

  test('a binary file that is cut between two records is called truncated', () =>
    expect(readFbx(toBinary(describeChain(ARM)).subarray(0, -13))).rejects.toThrow(/truncated/))
})
