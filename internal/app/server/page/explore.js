// Makes the next question from a node that a person has chosen, so that none needs any syntax.

import { button, html } from './dom.js';

/**
 * @import { Result } from './result.js'
 * @import { Names } from './terms.js'
 * @typedef {(view: string, values: URLSearchParams) => void} Go opens a question, and runs it if it is whole
 */

/** The limit on a question that a click has made, since any link may lead to a hub. */
const limit = '1000';

export class Explorer {
  #names;
  #result;
  #go;

  /** @param {Names} names @param {() => Result} result @param {Go} go */
  constructor(names, result, go) {
    this.#names = names;
    this.#result = result;
    this.#go = go;
  }

  /** Asks the last question about two things again, with changes. @param {Record<string, string>} changes */
  #reconnect(changes) {
    const { question } = this.#result();
    this.#go('connect', new URLSearchParams({ ...Object.fromEntries(question), ...changes }));
  }

  /** @param {string} term @returns {[string, () => void][]} */
  actions(term) {
    const { question, network } = this.#result();
    const node = this.#names.written(term);
    const is = (/** @type {string} */ name) => this.#names.expand(question.get(name) ?? '') === term;
    const origin = ['start', 'from'].map((name) => (is(name) ? '' : question.get(name))).find(Boolean);
    const connect = (/** @type {Record<string, string>} */ ends) => () => this.#go('connect', new URLSearchParams({ ...ends, direction: 'any' }));
    /** @type {[string, () => void][]} */
    const actions = [['Start here', () => this.#go('query', new URLSearchParams({ start: node }))], ['Connect it to…', connect({ from: node })]];
    if (origin && !is('to') && this.#names.expand(origin)) {
      actions.push([`Connect it to ${this.#names.label(this.#names.expand(origin))}`, connect({ from: origin, to: node })]);
    }
    if (network.converging && !is('from') && !is('to')) actions.push(['Leave out', () => this.leaveOut(term)]);
    return actions;
  }

  /** @param {string} term a node or a predicate */
  leaveOut(term) {
    this.#reconnect({ avoid: `${this.#result().question.get('avoid') ?? ''} ${this.#names.written(term)}`.trim() });
  }

  /** Reports whether a node is an answer of a path, so that a step from it can be one from all. @param {string} term */
  #extends(term) {
    const { question, network } = this.#result();
    return question.has('path') && (network.nodes.get(term)?.item ?? -1) >= 0;
  }

  /** @param {string} term */
  following(term) {
    return this.#extends(term) ? 'Follow a link from all the answers' : 'Follow a link from here';
  }

  /** @param {string} term @param {string} step */
  follow(term, step) {
    const { question } = this.#result();
    const path = question.get('path') ?? '';
    this.#go('query', new URLSearchParams(this.#extends(term)
      ? { limit, ...Object.fromEntries(question), path: `${path.includes('|') ? `(${path})` : path}/${step}` }
      : { start: this.#names.written(term), path: step, limit }));
  }

  /** Offers the question that is likely to do better, if there is one. */
  advice() {
    const { question, report, items, lines, network } = this.#result();
    const offer = (/** @type {string} */ why, /** @type {string} */ title, /** @type {Record<string, string>} */ changes) =>
      html('p', { class: 'advice' }, why, ' ', button({ class: 'plain' }, () => this.#reconnect(changes), title));
    if (!report || report.error || !network.converging) return undefined;
    if (items.length === 0 && !question.has('direction') && !question.has('via')) {
      return offer('Links were followed forwards only. Two actors, say, are joined by a link to each from one film.', 'Try either way', { direction: 'any' });
    }
    const hub = lines[0]?.hub;
    return hub && !question.has('rank') ? offer(`The shortest paths run through ${this.#names.label(hub)}, which very many things are linked to.`, 'Avoid hubs', { rank: 'specific' }) : undefined;
  }
}
