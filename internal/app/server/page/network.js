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
 * @property {number} depth the fewest steps before it in a path
 * @property {number} uses how many steps lead to it or from it
 * @typedef {{from: Vertex, to: Vertex, predicate: string, inverse: boolean}} Edge As the first step along it ran.
 */

export class Network {
  /** @type {Map<string, Vertex>} */
  nodes = new Map();
  hosts = new Hosts();
  /** It goes up with each change. */
  version = 0;
  /** @type {Map<number, Edge>} One for each pair of nodes. */
  #edges = new Map();

  /** @param {boolean} converging its paths end at the same few nodes */
  constructor(converging) {
    this.converging = converging;
  }

  /** @param {string} term @param {string} source @param {number} depth */
  node(term, source, depth = 0) {
    let node = this.nodes.get(term);
    if (!node) {
      node = { term, id: this.nodes.size, colour: this.hosts.colour(term, source), edges: [], item: -1, depth, uses: 0 };
      this.nodes.set(term, node);
      this.version++;
    }
    node.depth = Math.min(node.depth, depth);
    node.uses++;
    return node;
  }

  /** @param {Step[]} path */
  addPath(path) {
    path.forEach(({ from: start, to: end, predicate, inverse = false, source }, i) => {
      const [from, to] = [this.node(start, source, i), this.node(end, hostOf(source) ? source : start, i + 1)];
      const key = Math.min(from.id, to.id) * 2 ** 26 + Math.max(from.id, to.id);
      if (this.#edges.has(key) || from === to) return;
      const edge = { from, to, predicate, inverse };
      this.#edges.set(key, edge);
      from.edges.push(edge);
      to.edges.push(edge);
      this.version++;
    });
  }

  /** @param {(string | undefined)[]} terms @param {number} item */
  mark(terms, item) {
    for (const term of terms) {
      const node = this.nodes.get(term ?? '');
      if (node && node.item < 0) node.item = item;
    }
  }
}
