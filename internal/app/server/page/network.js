// The witnesses as one graph.

import { Hosts } from './hosts.js';
import { hostOf } from './terms.js';

/**
 * @import { Step } from './api.js'
 * @typedef {object} Vertex
 * @property {string} term
 * @property {number} id
 * @property {number} colour
 * @property {Edge[]} edges in both directions
 * @property {number} item the first result that has it as a term, or -1
 * @property {number} uses how many steps lead to it or from it
 * @typedef {{from: Vertex, to: Vertex, predicate: string, inverse: boolean}} Edge As the first step along it ran.
 */

export class Network {
  /** @type {Map<string, Vertex>} */
  nodes = new Map();
  hosts = new Hosts();
  /** @type {Set<string>} Where converging paths start. */
  sources = new Set();
  /** @type {Set<string>} Where they end. */
  targets = new Set();
  /** It goes up with each change. */
  version = 0;
  /** @type {Map<number, Edge>} One for each pair of nodes. */
  #edges = new Map();

  /** @param {boolean} converging its paths end at the same few nodes */
  constructor(converging) {
    this.converging = converging;
  }

  /** @param {string} term @param {string} source */
  node(term, source) {
    let node = this.nodes.get(term);
    if (!node) {
      node = { term, id: this.nodes.size, colour: this.hosts.colour(term, source), edges: [], item: -1, uses: 0 };
      this.nodes.set(term, node);
      this.version++;
    }
    node.uses++;
    return node;
  }

  /** @param {Step[]} path */
  addPath(path) {
    for (const { from: start, to: end, predicate, inverse = false, source } of path) {
      const [from, to] = [this.node(start, source), this.node(end, hostOf(source) ? source : start)];
      const key = Math.min(from.id, to.id) * 2 ** 26 + Math.max(from.id, to.id);
      if (this.#edges.has(key) || from === to) continue;
      const edge = { from, to, predicate, inverse };
      this.#edges.set(key, edge);
      from.edges.push(edge);
      to.edges.push(edge);
      this.version++;
    }
  }

  /** @param {(string | undefined)[]} terms @param {number} item */
  mark(terms, item) {
    if (this.converging && terms[0] && terms[1]) {
      this.sources.add(terms[0]);
      this.targets.add(terms[1]);
      this.version++;
    }
    for (const term of terms) {
      const node = this.nodes.get(term ?? '');
      if (node && node.item < 0) node.item = item;
    }
  }
}
