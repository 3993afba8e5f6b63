// Draws an automaton: its states in a row, moves forwards above them and moves back below.

import { byId, message, svg } from './dom.js';
import { clip, count } from './words.js';

/**
 * @import { State, Transition } from './api.js'
 * @import { Names } from './terms.js'
 * @typedef {{from: number, to: number, label: string, level: number}} Move
 */

const mostStates = 40;
const mostMoves = 120;
const radius = 13;
const levelHeight = 22;
const letterWidth = 7.3;
const longestLabel = 40;

/** @param {string} text why there is nothing to draw */
export function clearAutomaton(text) {
  byId('machine-size').textContent = '';
  byId('automaton').replaceChildren(message(text));
}

/** @param {State[]} states @param {Names} names */
export function showAutomaton(states, names) {
  const moves = movesOf(states, names);
  if (states.length > mostStates || moves.length > mostMoves) clearAutomaton('It is too large to draw here; ldwalk explain prints it.');
  else byId('automaton').replaceChildren(drawing(states, moves));
  byId('machine-size').textContent = `${count(states.length, 'state')}; each shows its distance to an answer, which guides A*`;
}

/** @param {Transition} transition @param {Names} names */
function labelOf({ predicates, negated, inverse }, names) {
  const text = predicates.map((term) => names.labels.get(term) ?? names.short(term)).join('|');
  return (inverse ? '^' : '') + (negated ? '!' : '') + (predicates.length !== 1 && (inverse || negated) ? `(${text})` : text);
}

/** Returns one move for each pair of states that has any. @param {State[]} states @param {Names} names */
function movesOf(states, names) {
  return states.flatMap((state) => {
    const ways = [
      ...state.transitions.map((transition) => ({ to: transition.to, label: labelOf(transition, names) })),
      ...(state.tests ?? []).map(({ test, to }) => ({ to, label: names.within(test) })),
    ];
    return [...new Set(ways.map((way) => way.to))].map((to) =>
      ({ from: state.id, to, level: 0, label: ways.filter((way) => way.to === to).map((way) => way.label).join('|') }));
  });
}

/** Raises each arc above the shorter ones on its side that it overlaps. @param {Move[]} moves */
function stack(moves) {
  const arcs = moves.filter((move) => move.to !== move.from + 1).toSorted((a, b) => Math.abs(a.to - a.from) - Math.abs(b.to - b.from));
  arcs.forEach((arc, i) => {
    const under = arcs.slice(0, i).filter((other) => other.to < other.from === arc.to < arc.from &&
      Math.min(other.from, other.to) < Math.max(arc.from, arc.to) && Math.min(arc.from, arc.to) < Math.max(other.from, other.to));
    const height = 1 + Math.max(arc.to > arc.from ? 0.4 : 0, ...under.map((other) => Math.abs(other.level)));
    arc.level = arc.to === arc.from ? 1.5 : arc.to > arc.from ? height : -height;
  });
}

/** @param {State[]} states @param {Move[]} moves */
function drawing(states, moves) {
  stack(moves);
  const pitch = Math.min(Math.max(8, ...moves.map((move) => move.label.length)), longestLabel) * letterWidth + 60;
  const reach = (/** @type {number} */ side) => Math.max(0, ...moves.map((move) => side * move.level)) * levelHeight;
  const y = reach(1) + 20;
  const x = (/** @type {number} */ state) => pitch * (state + 0.5);
  const arrow = (/** @type {string} */ d) => svg('path', { class: 'move', d, 'marker-end': 'url(#head)' });
  const picture = svg('svg', { width: pitch * states.length, height: y + Math.max(reach(-1) + 10, 18), role: 'group' },
    svg('marker', { id: 'head', viewBox: '0 0 8 8', refX: 8, refY: 4, markerWidth: 7, markerHeight: 7, orient: 'auto' }, svg('path', { d: 'M0 0 8 4 0 8z' })),
    arrow(`M${x(0) - 40} ${y}H${x(0) - radius}`));
  const labels = moves.map(({ from, to, label, level }) => {
    const way = to < from ? -1 : 1;
    const inset = from === to ? -9 : way * 9;
    const [start, end] = [x(from) + inset, x(to) - inset];
    const [foot, crest] = [y - way * 9, y - level * levelHeight];
    const control = foot + ((crest - foot) * 4) / 3;
    const spread = from === to ? -8 : (end - start) / 5;
    picture.append(arrow(level === 0
      ? `M${x(from) + radius} ${y}H${x(to) - radius}`
      : `M${start} ${foot}C${start + spread} ${control} ${end - spread} ${control} ${end} ${foot}`));
    const beside = level === 0 || from === to;
    return svg('text', { class: 'label', x: (start + end) / 2, y: crest + (beside ? -7 : 4) }, clip(label, longestLabel), svg('title', {}, label));
  });
  picture.append(...labels, ...states.map((state) => svg('g', {},
    svg('title', {}, `State ${state.id}: ${state.accepting ? 'a node reached here is an answer' : `at least ${count(state.distance, 'step')} from an answer`}`),
    svg('circle', { cx: x(state.id), cy: y, r: radius }),
    state.accepting && svg('circle', { cx: x(state.id), cy: y, r: radius - 3 }),
    svg('text', { x: x(state.id), y: y + 4 }, String(state.distance)))));
  return picture;
}
