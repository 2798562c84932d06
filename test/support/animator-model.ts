// A slow float64 reading of docs/animation.md, for one animator. Rotations go through three.js's maths.
import { Euler, Quaternion } from 'three'

const toQuaternion = (list) => new Quaternion(...list)
/** three.js names an order backwards. */
export const fromAngles = (angles, order) =>
  new Quaternion().setFromEuler(new Euler(...angles, [...order].reverse().join(''))).toArray()
export const times = (a, b) => toQuaternion(a).multiply(toQuaternion(b)).toArray()
export const slerp = (a, b, t) => toQuaternion(a).slerp(toQuaternion(b), t).toArray()
export const lerp = (a, b, t) => a.map((value, at) => value + (b[at] - value) * t)
const sum = (list) => list.reduce((total, each) => total + each, 0)

/**
 * A source is `{ duration, events, values }`, where `values[node][kind](time)` gives a list of numbers, and the kind
 * `rotation` a quaternion. `rest[node][kind]` is the rest pose, and `masks[top]` lists the nodes under a mask.
 */
export class AnimatorModel {
  playing = []
  speed = 1
  started = 0

  constructor(rest, masks) {
    Object.assign(this, { rest, masks })
  }

  clone() {
    return Object.assign(new AnimatorModel(), this, { playing: this.playing.map((each) => ({ ...each })) })
  }

  find(source, layer) {
    const all = this.playing.filter((each) => each.source === source && (layer ?? each.layer) === each.layer)
    return all.findLast(({ leaves }) => !leaves) ?? all.at(-1)
  }

  play(source, { layer = 0, fade = 0, restart, mask, ...options }) {
    const old = restart === false ? this.find(source, layer) : undefined
    const clip = old && old.mask === mask ? old : this.start({ ...(old ?? { source }), layer, mask })
    if (clip !== old) startFade(clip, 0, 0)
    this.set(clip, old ? { ...options, time: undefined } : options)
    const others = this.playing.filter((each) => each !== clip && each.layer === layer)
    const stays = (each) => each.leaves || each.additive || each.tier.rank > clip.tier.rank
    if (clip === old && !clip.leaves && !clip.additive && clip.target === 1 && others.every(stays)) return
    const blended = others.filter(({ additive }) => !additive)
    const covers = (upper) =>
      blended.some(
        (lower) =>
          lower.tier.rank < upper.tier.rank && this.nodesOf(lower).some((node) => this.nodesOf(upper).includes(node)),
      )
    const lowest = blended.filter(({ tier }) => !blended.some((each) => each.tier === tier && covers(each)))
    Object.assign(clip, {
      additive: false,
      tier: mask === undefined ? UNMASKED : { mask, rank: 1 / (++this.started + 1) },
    })
    for (const each of lowest) each.tier = clip.tier
    for (const each of others) {
      Object.assign(each, { leaves: true, isReplaced: each.isReplaced || each.source === source })
      startFade(each, 0, each.weight < 1e-5 ? 0 : fade)
    }
    startFade(Object.assign(clip, { leaves: false, isReplaced: false }), 1, fade)
    this.drop()
  }

  blend(source, { layer, fade = 0, weight, mask, additive, ...options }) {
    const old = this.find(source, layer)
    const keeps = old && (mask === undefined || mask === old.mask)
    const clip = keeps ? old : this.start({ ...(old ?? { source, layer: layer ?? 0 }), mask })
    if (old && !keeps) startFade(Object.assign(old, { leaves: true }), 0, 0)
    if (clip.tier.mask !== clip.mask && (!keeps || weight !== 0)) clip.tier = this.tierOf(clip)
    Object.assign(clip, { leaves: false, isReplaced: false, additive: additive ?? clip.additive })
    this.set(clip, options)
    if (weight !== clip.target || fade !== clip.fade) startFade(clip, weight, fade)
    this.drop()
  }

  stop(source, { layer, fade = 0 }) {
    for (const clip of this.playing) {
      if ((source ?? clip.source) !== clip.source || (layer ?? clip.layer) !== clip.layer) continue
      const seconds = clip.weight < 1e-5 ? 0 : fade
      if (clip.target !== 0 || clip.fade !== seconds) startFade(clip, 0, seconds)
      clip.leaves = true
    }
    this.drop()
  }

  seek(clip, time) {
    place(clip, time)
    for (const other of this.inStepWith(clip))
      if (other !== clip) place(other, (clip.time / clip.source.duration) * other.source.duration)
  }

  weightOf(source) {
    const layer = this.find(source)?.layer
    return sum(this.playing.filter((each) => each.source === source && each.layer === layer).map(shownWeight))
  }

  /** Returns the names of the events, the ended sources, and how far `node` was carried. The step must be short. */
  advance(frame, node) {
    const seconds = frame * this.speed
    const before = new Map(this.playing.map((clip) => [clip, { ...clip }]))
    for (const clip of this.playing) {
      const share = clip.left > 0 ? Math.min(Math.abs(seconds) / clip.left, 1) : 0
      clip.weight += (clip.target - clip.weight) * share
      clip.left -= Math.min(Math.abs(seconds), clip.left)
    }
    const [events, ended, gone] = [[], [], new Map()]
    for (const clip of this.playing) {
      const { source, time, isFresh } = clip
      const group = this.inStepWith(clip)
      const weights = group.map((each) => each.weight + before.get(each).weight)
      const mean = (read) => sum(group.map((each, at) => read(each) * (sum(weights) > 0 ? weights[at] : 1)))
      const rate = clip.sync
        ? (source.duration * mean((each) => each.speed)) / mean((each) => each.source.duration)
        : clip.speed
      const end = clip.loop ? time + seconds * rate : Math.min(Math.max(time + seconds * rate, 0), source.duration)
      const heading = Math.sign(seconds * rate || seconds * clip.speed)
      const hadEnded = clip.ended
      if (heading) clip.backwards = heading < 0
      const due = tailOf(clip)
      const tail = isFresh ? due : clip.tail
      before.get(clip).tail = tail
      place(clip, end)
      if (tail > due && due > 0) clip.tail *= tail / due
      if (tail < due) clip.tail = Math.min(clip.tail, tail + Math.abs(seconds * rate) / clip.fadeOut)
      clip.isFresh = false
      clip.ended = heading ? !clip.loop && end === (heading > 0 ? source.duration : 0) : hadEnded
      gone.set(clip, [time, end])
      if (clip.isReplaced) continue
      if (clip.ended && !hadEnded) ended.push(source)
      for (const { name, time: at } of source.events) {
        for (const moment of clip.loop ? [at - source.duration, at, at + source.duration] : [at]) {
          const isPassed = moment === time ? isFresh : (moment - time) * (moment - end) <= 0
          if (isPassed) events.push(name)
        }
      }
    }
    const travelOf = (clip) => {
      const { values, duration } = clip.source
      const pathAt = (time) => {
        const laps = clip.loop ? Math.floor(time / duration) : 0
        const [start, end, now] = [0, duration, time - laps * duration].map(values[node].position)
        return now.map((value, axis) => value + laps * (end[axis] - start[axis]))
      }
      const [from, to] = gone.get(clip).map(pathAt)
      return to.map((value, axis) => value - from[axis])
    }
    const travel = this.mix(
      node,
      'position',
      [0, 0, 0],
      travelOf,
      travelOf,
      (clip) => ((clip.weight + before.get(clip).weight) * (clip.tail + before.get(clip).tail)) / 4,
    )
    this.drop()
    return { events, ended, travel }
  }

  valueOf(node, kind) {
    const at = (clip, time = clip.time) => clip.source.values[node][kind](time, this.rest[node])
    const changeOf = (clip) =>
      kind === 'rotation'
        ? times(toQuaternion(at(clip, 0)).invert().toArray(), at(clip))
        : at(clip).map((value, field) => value - at(clip, 0)[field])
    return this.mix(node, kind, this.rest[node][kind], (clip) => at(clip), changeOf, shownWeight)
  }

  /** How far the clips have taken the node since their first frames. */
  offsetOf(node) {
    const changeOf = ({ source, time }) =>
      source.values[node].position(time).map((value, axis) => value - source.values[node].position(0)[axis])
    return this.mix(node, 'position', [0, 0, 0], changeOf, changeOf, shownWeight)
  }

  mix(node, kind, below, valueOf, changeOf, weightOf) {
    const towards = kind === 'rotation' ? slerp : lerp
    const driving = this.playing
      .filter((clip) => clip.source.values[node][kind] && weightOf(clip) > 0)
      .filter(({ mask }) => mask === undefined || this.masks[mask].includes(node))
    const tiers = new Map()
    const blended = driving.filter(({ additive }) => !additive)
    for (const clip of blended.sort((a, b) => a.layer - b.layer || a.tier.rank - b.tier.rank)) {
      const key = `${clip.layer} ${clip.tier.rank}`
      const { mean, total = 0 } = tiers.get(key) ?? {}
      const share = weightOf(clip) / (total + weightOf(clip))
      tiers.set(key, {
        mean: mean ? towards(mean, valueOf(clip), share) : valueOf(clip),
        total: total + weightOf(clip),
      })
    }
    let value = below
    for (const { mean, total } of tiers.values()) value = towards(value, mean, Math.min(total, 1))
    for (const clip of driving.filter(({ additive }) => additive).sort((a, b) => a.layer - b.layer)) {
      const change = changeOf(clip)
      value =
        kind === 'rotation'
          ? times(value, slerp([0, 0, 0, 1], change, weightOf(clip)))
          : value.map((each, field) => each + weightOf(clip) * change[field])
    }
    return value
  }

  start(clip) {
    const fresh = {
      weight: 0,
      tail: 1,
      target: 0,
      fade: 0,
      left: 0,
      time: 0,
      speed: 1,
      loop: true,
      isFresh: true,
      tier: UNMASKED,
    }
    this.playing.push({ ...fresh, ...clip })
    return this.playing.at(-1)
  }

  set(clip, { time, speed = clip.speed, loop = clip.loop, fadeOut = clip.fadeOut, sync = clip.sync }) {
    const joins = sync && !clip.sync
    const isNew = clip.isFresh || loop !== clip.loop || fadeOut !== clip.fadeOut
    Object.assign(clip, { speed, loop, fadeOut, sync, ended: clip.ended && !loop })
    if (clip.isFresh) clip.backwards = speed * this.speed < 0
    if (isNew) clip.tail = tailOf(clip)
    const leader = this.inStepWith(clip).find((other) => other.source !== clip.source && !other.ended)
    if (time !== undefined) this.seek(clip, time)
    else if (joins && leader) place(clip, (leader.time / leader.source.duration) * clip.source.duration)
  }

  nodesOf({ source, mask }) {
    return [...source.values.keys()].filter(
      (node) => Object.keys(source.values[node]).length > 0 && (this.masks[mask]?.includes(node) ?? true),
    )
  }

  inStepWith(clip) {
    return this.playing.filter(({ sync, layer }) => sync && clip.sync && layer === clip.layer)
  }

  tierOf({ mask, layer }) {
    if (mask === undefined) return UNMASKED
    return (
      this.playing
        .filter((each) => each.layer === layer && each.tier.mask === mask)
        .sort(
          (a, b) =>
            Number(Boolean(a.additive)) - Number(Boolean(b.additive)) || (a.additive ? 0 : a.tier.rank - b.tier.rank),
        )[0]?.tier ?? {
        mask,
        rank: ++this.started,
      }
    )
  }

  drop() {
    this.playing = this.playing.filter((clip) => !(clip.leaves && clip.left === 0) && !(clip.ended && fadesOut(clip)))
  }
}

const UNMASKED = { rank: 0 }
const fadesOut = ({ loop, fadeOut }) => !loop && fadeOut !== undefined

const shownWeight = ({ weight, tail }) => weight * tail

function tailOf(clip) {
  const left = clip.backwards ? clip.time : clip.source.duration - clip.time
  return fadesOut(clip) ? Math.min(left / clip.fadeOut, 1) : 1
}

function startFade(clip, target, fade) {
  Object.assign(clip, { target, fade, left: fade }, fade === 0 && { weight: target })
}

function place(clip, time) {
  const { duration } = clip.source
  const kept = clip.loop ? time - duration * Math.floor(time / duration) : Math.min(Math.max(time, 0), duration)
  Object.assign(clip, { isFresh: clip.isFresh || kept !== clip.time, time: kept, ended: false })
  clip.tail = tailOf(clip)
}
