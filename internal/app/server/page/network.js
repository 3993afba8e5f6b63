// The witnesses as one graph.

import { Hosts } from './hosts.js';

/**
 * @import { Step } from './api.js'
 * @typedef {object} Vertex
 * @property {string} term
 * @property {number} colour
 * @property {Vertex[]} next where paths go on to from here
 * @property {Vertex | undefined} parent where it was first reached from
 * @property {number} item the first result that has it as a term, or -1
 * @property {{x: number, y: number}} place where the layout wants it
 * @property {{x: number, y: number}[]} bends where edges to it pass the layers above it
 * @property {{x: number, y: number} | undefined} at where it is drawn, on its way there
 */

/** More nodes than this are a blur, and slow to draw. The path of the chosen result is always added. */
const mostNodes = 2500;

export class Network {
  /** @type {Map<string, Vertex>} */
  nodes = new Map();
  hosts = new Hosts();
  /** Some paths were left out. */
  full = false;
  /** It has grown since it was last laid out. */
  changed = false;
  /** @type {Set<string>} */
  #edges = new Set();

  /** @param {boolean} converging its paths end at the same few nodes */
  constructor(converging) {
    this.converging = converging;
  }

  /** @param {string} term @param {string} source @param {Vertex} [parent] */
  node(term, source, parent) {
    let node = this.nodes.get(term);
    if (!node) {
      const colour = this.hosts.colour(term, source);
      node = { term, colour, next: [], parent, item: -1, place: { x: 0, y: 0 }, bends: [], at: undefined };
      this.nodes.set(term, node);
      this.changed = true;
    }
    return node;
  }

  /** @param {Step[]} path @param {boolean} always */
  addPath(path, always = false) {
    if (!always && (this.nodes.size >= mostNodes || this.#edges.size >= 2 * mostNodes)) {
      this.full = true;
      return;
    }
    for (const step of path) {
      const from = this.node(step.from, step.source);
      const to = this.node(step.to, step.source, from);
      const key = `${step.from} ${step.to}`;
      if (!this.#edges.has(key)) {
        this.#edges.add(key);
        from.next.push(to);
        this.changed = true;
      }
    }
  }

  /** @param {(string | undefined)[]} terms @param {number} item */
  mark(terms, item) {
    for (const term of terms) {
      const node = this.nodes.get(term ?? '');
      if (node && node.item < 0) node.item = item;
    }
  }
}
