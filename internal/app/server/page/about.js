// Says what a node is, and what can be done from it.

import { describe } from './api.js';
import { button, byId, html, message } from './dom.js';
import { isIRI } from './terms.js';
import { clip, count, number } from './words.js';

/**
 * @import { Description, Link, Report } from './api.js'
 * @import { Names } from './terms.js'
 * @typedef {object} Moves What the page can do from a node.
 * @property {(term: string) => [string, () => void][]} actions each with its title
 * @property {(term: string) => string} following says what following a link will do
 * @property {(term: string, step: string) => void} follow
 */

export class About {
  term = '';
  #names;
  #moves;
  #asking = new AbortController();

  /** @param {Names} names @param {Moves} moves */
  constructor(names, moves) {
    this.#names = names;
    this.#moves = moves;
  }

  clear() {
    this.#asking.abort();
    this.term = '';
    byId('about').replaceChildren(message('Choose a node to see what is known of it, and to go on from there.'));
  }

  /** @param {string} term */
  async show(term) {
    this.clear();
    if (!isIRI(term)) return;
    [this.term, this.#asking] = [term, new AbortController()];
    const { signal } = this.#asking;
    byId('about').replaceChildren(this.#head(term, undefined), message('Reading…'));
    byId('about').scrollTop = 0;
    try {
      const { results: [found], report } = await describe(term, this.#names.language, signal);
      this.#names.learn({ ...found.labels, [term]: found.label, ...Object.fromEntries(found.links.map((link) => [link.predicate, link.label])) });
      byId('about').replaceChildren(this.#head(term, found), ...this.#body(found, report));
    } catch (error) {
      if (!signal.aborted) byId('about').replaceChildren(this.#head(term, undefined), message(this.#names.within(error instanceof Error ? error.message : '')));
    }
  }

  /** @param {string} term @param {Description | undefined} found */
  #head(term, found) {
    const names = this.#names;
    const summary = found?.description || found?.types.map((type) => names.label(type)).join(', ');
    return html('div', { class: 'card' }, html('h3', {}, names.label(term), ' ', html('small', {}, names.element(term))),
      summary && html('p', {}, clip(summary, 300)),
      html('p', { class: 'moves' }, ...this.#moves.actions(term).map(([title, act]) => button({}, act, title))));
  }

  /** @param {Description} found @param {Report} report */
  #body({ node, links }, report) {
    const parts = [links.length > 0 ? html('h4', {}, this.#moves.following(node)) : message('The sources say nothing of it.'),
      html('ul', { class: 'links' }, ...links.map((link) => this.#link(node, link)))];
    if (!report.complete) parts.push(message(`This may not be all: ${report.gaps[0]?.detail ?? `stopped by ${report.stopped_by}`}.`));
    else if (report.notes.some((note) => note.kind === 'inverse-from-documents')) parts.push(message('Other documents may link to it too.'));
    return parts;
  }

  /** @param {string} node @param {Link} link */
  #link(node, { predicate, inverse, count: n, more, examples }) {
    const names = this.#names;
    const step = (inverse ? '^' : '') + names.written(predicate);
    const follow = (/** @type {string} */ suffix) => () => this.#moves.follow(node, step + suffix);
    return html('li', {},
      button({ class: 'follow', title: `Follow ${step}` }, follow(''), inverse ? '← ' : '→ ', names.label(predicate)),
      examples.some(isIRI) && button({ class: 'again', title: `Follow it again and again: ${step}+`, 'aria-label': `Follow ${names.label(predicate)} again and again` }, follow('+'), '↻'),
      html('span', { class: 'remark', title: more ? `at least ${count(n, 'link')}` : count(n, 'link') }, number(n), more && '+'),
      html('small', {}, ...examples.flatMap((term, i) => [i > 0 && ', ',
        isIRI(term) ? button({ class: 'name', title: term }, () => this.show(term), clip(names.label(term), 60)) : clip(names.label(term), 100)])));
  }
}
