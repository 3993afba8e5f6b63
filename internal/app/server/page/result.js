// What one run has sent so far.

import { Network } from './network.js';
import { count } from './words.js';

/**
 * @import { Dominant, Expression, Gap, Line, Passed, Progress, Report, Step, Trial } from './api.js'
 * @import { Names } from './terms.js'
 * @typedef {object} Item A row of the list.
 * @property {(string | undefined)[]} terms one for each column
 * @property {() => Step[][]} paths
 * @property {boolean} shortest
 * @property {number} index its place among the results
 * @property {number | undefined} cost
 * @property {Passed[]} tests
 * @property {string[]} by where it has no node of its own, the predicates of the steps that no earlier result has
 * @property {string[]} through the nodes along a path that no earlier result has, or else all of them
 */

/** @param {Step} step */
function keyOf({ from, predicate, inverse, to }) {
  return [from, predicate, inverse, to].join(' ');
}

export class Result {
  /** @type {Line[]} The lines that are results, as they came. */
  lines = [];
  /** @type {Item[]} */
  items = [];
  /** @type {Gap[]} */
  gaps = [];
  /** @type {Trial[]} */
  trials = [];
  /** @type {Dominant[]} */
  dominant = [];
  /** @type {Progress | undefined} */
  progress;
  /** @type {Report | undefined} */
  report;
  /** @type {'idle' | 'running' | 'ended' | 'stopped' | 'full' | 'broken'} */
  state = 'idle';
  /** Why the stream broke. */
  trouble = '';
  /** @type {Map<number, Expression>} */
  #expressions = new Map();
  /** @type {Set<string>} */
  #steps = new Set();

  /** @param {string} route @param {Names} names @param {URLSearchParams} question */
  constructor(route, names, question = new URLSearchParams()) {
    this.question = question;
    this.route = route;
    this.names = names;
    const pairs = route === 'paths' || route === 'connect';
    this.columns = pairs ? ['from', 'to'] : ['answer'];
    this.noun = { paths: 'path', connect: 'connected pair', compare: 'run' }[route] ?? 'answer';
    this.network = new Network(pairs);
  }

  /** @param {Line} line */
  take(line) {
    this.names.learn(line.labels);
    if (line.progress) this.progress = line.progress;
    else if (line.gap) this.gaps.push(line.gap);
    else if (line.dominant) this.dominant.push(line.dominant);
    else if (line.variables) [this.columns, this.noun] = [line.variables, 'row'];
    else if (line.report) [this.report, this.gaps] = [line.report, line.report.gaps];
    else {
      this.lines.push(line);
      if (line.algorithm) this.trials.push(/** @type {Trial} */ (line));
      else if (line.op) this.#define(/** @type {Expression} */ (line));
      else this.#add(line);
    }
  }

  /** @param {Expression} expression */
  #define(expression) {
    this.#expressions.set(expression.id, expression);
    if (expression.op === 'edge') this.network.addPath([expression]);
  }

  /** @param {Line} line */
  #add(line) {
    const { bindings, expression } = line;
    const paths = line.paths ?? (line.path ? [line.path] : []);
    let terms = line.answer ? [line.answer] : [line.from, line.to];
    if (bindings) terms = this.columns.map((name) => (Object.hasOwn(bindings, name) ? bindings[name] : undefined));
    if (line.boolean !== undefined) {
      terms = [`"${line.boolean}"^^<http://www.w3.org/2001/XMLSchema#boolean>`];
      [this.columns, this.noun] = [['boolean'], 'result'];
    }
    const inner = this.route === 'paths' ? paths[0].slice(1).map((step) => step.from) : [];
    const fresh = inner.filter((term) => !this.network.nodes.has(term));
    const steps = this.route === 'paths' ? paths[0].filter((step) => !this.#steps.has(keyOf(step))) : [];
    for (const step of steps) this.#steps.add(keyOf(step));
    this.items.push({
      terms, paths: expression ? () => this.#edges(expression) : () => paths,
      index: this.items.length, cost: line.cost, tests: line.tests ?? [],
      shortest: line.shortest !== false, through: fresh.length > 0 ? fresh : inner, by: fresh.length > 0 ? [] : steps.map((step) => step.predicate),
    });
    for (const path of paths) this.network.addPath(path);
    if (line.answer && line.length === 0) this.network.node(line.answer, '');
    this.network.mark(terms, this.items.length - 1);
  }

  /** Returns each edge of an expression once, as a path of its own. @param {number} id */
  #edges(id) {
    /** @type {Step[][]} */
    const paths = [];
    const seen = new Set();
    for (const stack = [id]; stack.length > 0;) {
      const part = this.#expressions.get(stack.pop() ?? 0);
      if (!part || seen.has(part)) continue;
      seen.add(part);
      for (const arg of part.args?.toReversed() ?? []) stack.push(arg);
      if (part.op === 'edge') paths.push([part]);
    }
    return paths;
  }

  /** Says how long an item's witness is. @param {Item} item */
  size(item) {
    if (item.cost !== undefined) return `${count(item.paths().flat().length, 'step')}, cost ${item.cost.toFixed(1)}`;
    return count(item.paths().flat().length, this.route === 'connect' ? 'edge' : 'step');
  }
}
