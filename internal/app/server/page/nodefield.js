// A field for a node. It takes an IRI or a name, suggests nodes as a name is typed, and shows the one chosen by its label.

import { findNodes } from './api.js';
import { byId, find } from './dom.js';
import { Suggestions } from './suggest.js';
import { valueOf } from './terms.js';

/**
 * @import { Match } from './api.js'
 * @import { Names } from './terms.js'
 */

/** How long the typing must pause before a search, in milliseconds. */
const pause = 150;

export class NodeField {
  #names;
  #suggestions;
  #chosen;
  /** The node that the field stands for while its text is this label. */
  #held = { label: '', written: '' };
  #searching = new AbortController();

  /** @param {string} name @param {Names} names @param {() => void} chosen is told when a suggestion is taken */
  constructor(name, names, chosen) {
    this.input = find(`[name=${name}]`, HTMLInputElement);
    this.#names = names;
    this.#chosen = chosen;
    this.#suggestions = new Suggestions(this.input);
    this.input.addEventListener('input', () => {
      this.#hold('', '');
      const signal = this.#restart();
      this.#suggestions.show([]);
      if (this.#isName() && this.input.value.trim().length > 1) setTimeout(() => signal.aborted || this.#search(signal), pause);
    });
  }

  /** The node as a question takes it. */
  get value() {
    return this.#held.written || this.input.value;
  }

  /** @param {string} text */
  set value(text) {
    this.#restart();
    this.#suggestions.show([]);
    this.input.value = text;
    this.#hold('', '');
    this.relabel();
  }

  /** Shows the node by its label, if it has one or is a whole IRI. */
  async relabel() {
    const written = this.value;
    const term = this.#names.expand(written.trim());
    if (term && !this.#names.labels.has(term)) await this.#names.fetch([term]);
    const label = term.length > 0 && this.#names.short(term) === valueOf(term) ? this.#names.label(term) : this.#names.labels.get(term);
    if (label && written === this.value && (document.activeElement !== this.input || this.#held.written)) this.#hold(label, written);
  }

  /** @param {string} label @param {string} written */
  #hold(label, written) {
    this.#held = { label, written };
    if (label) this.input.value = label;
    byId(`${this.input.name}-term`).textContent = written;
    byId(`${this.input.name}-term`).title = written;
  }

  #isName() {
    return !this.#held.written && /\S/.test(this.input.value) && !/^\s*([<"]|[\w.-]*:(?!\s))/.test(this.input.value);
  }

  #restart() {
    this.#searching.abort();
    this.#searching = new AbortController();
    return this.#searching.signal;
  }

  /** @param {Match} match */
  #take({ node, label }) {
    this.#names.learn({ [node]: label });
    this.#suggestions.show([]);
    this.#hold(this.#names.label(node), this.#names.written(node));
  }

  /** Offers the nodes that have the name, and returns them. @param {AbortSignal} signal @returns {Promise<Match[]>} */
  async #search(signal) {
    const service = find('#service', HTMLSelectElement);
    try {
      const { results, report } = await findNodes(this.input.value.trim(), service.closest('label')?.hidden ? '' : service.value, this.#names.language, signal);
      const notice = report.gap_count > 0 ? `Some names could not be read: ${report.gaps[0].detail}` : results.length > 0 ? '' : 'Nothing has that name.';
      if (document.activeElement !== this.input) return results;
      this.#suggestions.show(results.map((match) => ({
        title: match.label || this.#names.label(match.node), remark: this.#names.short(match.node), detail: match.description,
        take: () => {
          this.#take(match);
          this.#chosen();
        },
      })), notice);
      return results;
    } catch (error) {
      if (!signal.aborted) this.#suggestions.show([], `Names cannot be looked up: ${error instanceof Error ? error.message : error}`);
      return [];
    }
  }

  /** Turns a name into a node, if just one has it. Otherwise it leaves the choice open, and returns false. */
  async resolve() {
    if (!this.#isName() || this.input.closest('label')?.hidden) return true;
    this.input.focus();
    const exact = (await this.#search(this.#restart())).filter((match) => match.exact);
    if (exact.length === 1) this.#take(exact[0]);
    return exact.length === 1;
  }
}
