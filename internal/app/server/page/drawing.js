// Draws a picture as SVG, with the chosen path lit up. Every colour is in the drawing, so it can be saved as it is.

import { Captions } from './captions.js';
import { svg } from './dom.js';
import { isLiteral } from './terms.js';
import { count, number } from './words.js';

/**
 * @import { Step } from './api.js'
 * @import { Point, Spot } from './captions.js'
 * @import { Line, Mark, Picture } from './grouping.js'
 * @import { Grid } from './layout.js'
 * @import { Names } from './terms.js'
 * @typedef {object} Scene
 * @property {Picture} picture
 * @property {Grid} grid
 * @property {boolean} converging
 * @property {Step[]} lit
 * @property {string} chosen a term
 * @property {Names} names
 * @property {{width: number, height: number, scale: number, x: number, y: number}} view
 * @property {(name: string) => string} theme
 */

/** The least room for a row and for a column, in pixels. A picture that needs more than there is can be panned. */
export const rowHeight = 28;
const columnWidth = 64;
export const headroom = 64;

export class Drawing {
  #scene;
  #captions;
  /** The pixels between two columns, and those for the labels before the first and after the last. */
  #pitch;
  #margins;
  /** Whether the labels at the two ends stand above their nodes, like the others. */
  #centred;
  /** @type {(place: {column: number, row: number}) => Point} */
  #at;

  /** @param {Scene} scene */
  constructor(scene) {
    const { picture, grid, view, theme, converging } = scene;
    this.#scene = scene;
    this.#captions = new Captions(theme('sans'), theme('panel'));
    const widest = (/** @type {number} */ column, /** @type {number} */ share) => Math.min(view.width * share, 22 +
      Math.max(0, ...picture.marks.filter((mark) => mark.column === column).map((mark) => this.#captions.width(this.#text(mark), { size: 12, bold: true }))));
    this.#centred = converging || view.width < 480;
    this.#margins = this.#centred ? [widest(0, 0.4) / 2, widest(grid.columns - 1, 0.4) / 2] : [widest(0, 0.22), widest(grid.columns - 1, 0.32)];
    const room = view.width - this.#margins[0] - this.#margins[1];
    this.#pitch = Math.min(Math.max(room / Math.max(grid.columns - 1, 1), columnWidth), 340) * view.scale;
    const spare = Math.max(room * view.scale - this.#pitch * (grid.columns - 1), 0) / 2;
    const tall = view.height - headroom - 12;
    const height = Math.min(Math.max(tall, grid.rows * rowHeight * 0.85), grid.rows * 90);
    const top = headroom + Math.max(tall - height, 0) / 2;
    this.#at = ({ column, row }) => ({
      x: view.width / 2 + view.x + (this.#margins[0] - view.width / 2) * view.scale + spare + column * this.#pitch,
      y: view.height / 2 + view.y + (top + row * height - view.height / 2) * view.scale,
    });
  }

  /** @param {Mark} mark */
  #text({ vertex, group, parent }) {
    if (vertex || !group) return this.#scene.names.label(vertex?.term ?? '');
    const siblings = !parent || this.#scene.picture.marks.some((mark) => mark.parent === parent && mark.vertex);
    return (siblings ? `${number(group.size)} more` : count(group.size, 'node')) + (group.behind > 0 ? `, and ${number(group.behind)} beyond` : '');
  }

  /** Returns the lines of the chosen path, each with the predicate of its own step. @returns {Line[]} */
  #litLines() {
    const { picture, lit } = this.#scene;
    const marks = new Map(picture.marks.map((mark) => [mark.vertex?.term, mark]));
    return lit.flatMap(({ from: start, to: end, predicate, inverse = false }) => {
      const [from, to] = [marks.get(start), marks.get(end)];
      if (!from || !to) return [];
      const line = picture.lines.find((l) => (l.from === from && l.to === to) || (l.from === to && l.to === from)) ?? { from, to, bends: [] };
      return [{ ...line, predicate, inverse: inverse === (line.from === from) }];
    });
  }

  /** @param {Line} line */
  #course({ from, to, bends }) {
    return [from, ...bends, to].map(this.#at);
  }

  /** @param {Line} line */
  #curve(line) {
    return this.#course(line).map((p, i, points) => {
      if (i === 0) return `M${p.x.toFixed(1)} ${p.y.toFixed(1)}`;
      const q = points[i - 1];
      const [near, far] = p.x === q.x ? [q.x + 30, q.x + 30] : [q.x + (p.x - q.x) * 0.4, q.x + (p.x - q.x) * 0.4];
      return `C${[near, q.y, far, p.y, p.x, p.y].map((n) => n.toFixed(1)).join(' ')}`;
    }).join('');
  }

  /** Returns the middle of the stretch of a line that has its label, and its direction there. @param {Line} line */
  #middle(line) {
    const course = this.#course(line);
    const [q, p] = line.bends.length > 0 ? course : course.slice(-2);
    const bow = p.x === q.x ? 22 : (p.x - q.x) * -0.075;
    return { x: (p.x + q.x) / 2 + bow, y: (p.y + q.y) / 2, angle: (Math.atan2(1.5 * (p.y - q.y), 0.75 * (p.x - q.x)) * 180) / Math.PI };
  }

  /** @param {Mark} mark @param {boolean} lit */
  #node(mark, lit) {
    const { theme, names, chosen } = this.#scene;
    const { x, y } = this.#at(mark);
    const { vertex, group } = mark;
    if (!vertex) {
      const r = Math.min(3.5 + 1.3 * Math.log10((group?.size ?? 1) + (group?.behind ?? 0)), 8);
      this.#captions.avoid({ x, y }, r - 2);
      return svg('g', { class: 'group', 'data-group': group?.key ?? '' }, svg('title', {}, `${this.#text(mark)}. Click to see more of them.`),
        svg('circle', { cx: x, cy: y, r, fill: theme('chosen'), stroke: theme('accent'), 'stroke-dasharray': '2 2' }));
    }
    const r = lit ? 6 : vertex.item >= 0 ? 4.5 : 3;
    this.#captions.avoid({ x, y }, r);
    const paint = { fill: theme(`host-${vertex.colour}`), stroke: lit ? theme('ink') : 'transparent', 'stroke-width': lit ? 2 : 14 };
    return svg('g', { class: 'node', 'data-term': vertex.term }, svg('title', {}, `${names.label(vertex.term)}\n${vertex.term}`.slice(0, 400)),
      vertex.term === chosen && svg('circle', { cx: x, cy: y, r: 9, fill: 'none', stroke: theme('accent'), 'stroke-width': 2 }),
      isLiteral(vertex.term) ? svg('rect', { x: x - r, y: y - r, width: 2 * r, height: 2 * r, ...paint }) : svg('circle', { cx: x, cy: y, r, ...paint }));
  }

  /** A node's label keeps off its lines: beside an end of the picture, and otherwise above. @param {Mark} mark @returns {Spot[]} */
  #spots(mark) {
    const { picture, view } = this.#scene;
    const { x, y } = this.#at(mark);
    const wide = 2 * Math.min(Math.max(this.#pitch * 0.9, 60), Math.max(Math.min(x, view.width - x) - 3, 24));
    // Below its node, a label could be taken for that of the next.
    const crowded = picture.marks.some((other) => other.column === mark.column && other.row > mark.row && this.#at(other).y - y < 50);
    /** @type {Spot[]} */
    const over = [wide, Math.min(wide, this.#pitch - 8)].flatMap((room) => (crowded ? [-13] : [-14, 15]).map((dy) => ({ x, y: y + dy, anchor: 'middle', room })));
    if (this.#centred) return over;
    if (!picture.marks.some((other) => other.parent === mark)) {
      return [Math.max(view.width - x - 16, 60), this.#pitch - 20].map((room) => ({ x: x + 13, y, anchor: 'start', room }));
    }
    return mark.parent ? over : [{ x: x - 12, y, anchor: 'end', room: Math.max(x - 16, 60) }, ...over];
  }

  /** @param {Line} line @param {boolean} lit */
  #name(line, lit) {
    const { names, theme } = this.#scene;
    const { x, y } = this.#middle(line);
    const label = lit ? names.label(line.predicate) : this.#directed(line);
    const style = { size: lit ? 11 : 10, colour: theme(lit ? 'accent' : 'soft') };
    const width = this.#captions.width(label, style);
    if (!lit && width > this.#pitch - 30) return undefined;
    const shifts = lit ? [[0, 13], [0, -13], [-width / 2 - 6, 4], [width / 2 + 6, 4], [0, 26], [0, -26]] : [[0, 0]];
    /** @type {Spot[]} */
    const spots = shifts.map(([dx, dy]) => ({ x: x + dx, y: y + dy, anchor: 'middle', room: Math.max(this.#pitch * 1.5, 120) }));
    const text = this.#captions.write(label, style, spots, lit);
    text?.setAttribute('class', lit ? 'predicate lit' : 'predicate');
    return text;
  }

  /** @param {Line} line */
  #directed({ predicate, inverse }) {
    return inverse ? `← ${this.#scene.names.label(predicate)}` : `${this.#scene.names.label(predicate)} →`;
  }

  /** Names the lines of a run of columns once, above them, if they all have one predicate. @returns {[SVGElement[], Set<Line>]} */
  #headings() {
    const { picture, grid, theme } = this.#scene;
    const columns = Array.from({ length: grid.columns }, (_, column) => picture.lines.filter((line) => line.from.column === column));
    const titles = columns.map((lines) =>
      (lines.length > 0 && lines.every((line) => line.predicate && this.#directed(line) === this.#directed(lines[0])) ? this.#directed(lines[0]) : ''));
    const y = Math.max(Math.min(...picture.marks.map((mark) => this.#at(mark).y)) - 32, headroom - 20);
    const style = { size: 11, bold: true, colour: theme('soft') };
    /** @type {Set<Line>} */
    const named = new Set();
    const parts = titles.flatMap((title, first) => {
      const end = Math.min([...titles, ''].findIndex((other, i) => i > first && other !== title), grid.columns - 1);
      const lines = columns.slice(first, end).flat();
      const [left, right] = [first, end].map((column) => this.#at({ column, row: 0 }).x);
      if (!title || title === titles[first - 1] || lines.length < 3 || this.#captions.width(title, style) > right - left + 16) return [];
      const text = this.#captions.write(title, style, [{ x: (left + right) / 2, y, anchor: 'middle', room: Infinity }], false);
      if (!text) return [];
      text.setAttribute('class', 'predicate');
      for (const line of lines) named.add(line);
      return [svg('path', { d: `M${left + 4} ${y + 4}v-4H${right - 4}v4`, fill: 'none', stroke: theme('line') }), text];
    });
    return [parts, named];
  }

  element() {
    const { picture, view, theme } = this.#scene;
    const litLines = this.#litLines();
    const lit = new Set(litLines.flatMap((line) => [line.from, line.to]));
    const nodes = new Map(picture.marks.map((mark) => [mark, this.#node(mark, lit.has(mark))]));
    const label = (/** @type {Mark} */ mark) => {
      const colour = theme(lit.has(mark) ? 'ink' : mark.group ? 'accent' : 'soft');
      const text = this.#captions.write(this.#text(mark), { size: lit.has(mark) ? 12 : 11, bold: lit.has(mark), colour }, this.#spots(mark), lit.has(mark));
      if (text) nodes.get(mark)?.append(text);
    };
    lit.forEach(label);
    picture.marks.filter((mark) => !lit.has(mark)).toSorted((a, b) => b.column - a.column).forEach(label);
    const [headings, named] = this.#headings();
    const litNames = litLines.map((line) => this.#name(line, true));
    const unlit = picture.lines.filter((line) => line.predicate && !named.has(line) && !(lit.has(line.from) && lit.has(line.to)));
    // Among many crossing lines, a name could be any one's.
    const otherNames = unlit.length > (this.#scene.converging ? 24 : 60) ? [] : unlit.map((line) => this.#name(line, false));
    return svg('svg', { width: view.width, height: view.height, viewBox: `0 0 ${view.width} ${view.height}`, 'font-family': theme('sans') },
      svg('rect', { width: '100%', height: '100%', fill: theme('panel') }),
      svg('path', { class: 'lines', d: picture.lines.map((line) => this.#curve(line)).join(''), fill: 'none', stroke: theme('edge'), opacity: 0.8 }),
      svg('path', { d: litLines.map((line) => this.#curve(line)).join(''), fill: 'none', stroke: theme('ink'), 'stroke-width': 2 }),
      ...litLines.map((line) => {
        const { x, y, angle } = this.#middle(line);
        return svg('path', { d: 'M6 0-4 4.5-4-4.5z', fill: theme('ink'), transform: `translate(${x} ${y}) rotate(${angle + (line.inverse ? 180 : 0)})` });
      }),
      ...headings, ...otherNames, ...nodes.values(), ...litNames);
  }
}
