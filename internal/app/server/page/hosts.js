// Gives each host a colour, in the order in which they turn up.

import { html } from './dom.js';
import { hostOf, isLiteral } from './terms.js';

/** The number of --host-N colours in theme.css. The last is for all further hosts. */
export const colours = 8;

export class Hosts {
  /** @type {Map<string, number>} */
  #index = new Map();

  /** A term with no host belongs to the document that it was read in. @param {string} term @param {string} source */
  colour(term, source) {
    const host = hostOf(term) || hostOf(source);
    if (host && !this.#index.has(host) && this.#index.size < colours - 1) this.#index.set(host, this.#index.size);
    return this.#index.get(host) ?? colours - 1;
  }

  /** @param {string} term @param {string} source */
  dot(term, source) {
    return swatch(this.colour(term, source), isLiteral(term));
  }

  legend() {
    const items = [...this.#index].map(([host, colour]) => html('li', {}, swatch(colour, false), host));
    return items.length < colours - 1 ? items : [...items, html('li', {}, swatch(colours - 1, false), 'others')];
  }
}

/** @param {number} colour @param {boolean} square */
function swatch(colour, square) {
  const dot = html('span', { class: square ? 'dot literal' : 'dot' });
  dot.style.setProperty('--colour', `var(--host-${colour})`);
  return dot;
}
