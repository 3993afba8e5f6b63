// The list of results. Only the rows in view are elements, so its length costs nothing.

import { byId, eachFrame, html, message } from './dom.js';
import { nickname } from './terms.js';
import { clip } from './words.js';

/** @import { Item, Result } from './result.js' */

const rowHeight = 30;

export class List {
  /** The chosen row, or -1. */
  chosen = -1;
  #box = byId('list');
  #rows = html('div', { role: 'none' });
  /** @type {Map<number, HTMLElement>} A row stays the same element while in view, or a click on it could be lost. */
  #drawn = new Map();
  /** @type {Result | undefined} */
  #result;
  #told;

  /** @param {(item: Item) => void} told is called with each row that is chosen */
  constructor(told) {
    this.#told = told;
    const redraw = eachFrame(() => this.#draw());
    this.#box.addEventListener('scroll', redraw);
    new ResizeObserver(redraw).observe(this.#box);
    this.#box.addEventListener('keydown', (event) => {
      const page = Math.floor(this.#box.clientHeight / rowHeight);
      const move = { ArrowDown: 1, ArrowUp: -1, PageDown: page, PageUp: -page, Home: -Infinity, End: Infinity }[event.key];
      if (move === undefined) return;
      event.preventDefault();
      this.choose(this.chosen + move);
    });
  }

  /** @param {Result} result */
  show(result) {
    if (result !== this.#result) {
      [this.#result, this.chosen] = [result, -1];
      this.#drawn.clear();
      this.#rows.replaceChildren();
      this.#box.scrollTop = 0;
    }
    const titles = result.noun === 'row' ? result.columns.map((name) => `?${name}`) : [{ paths: 'Paths', connect: 'Pairs' }[result.route] ?? 'Answers'];
    byId('columns').replaceChildren(...titles.map((title) => html('span', {}, title)), html('span', { class: 'remark' }));
    byId('explorer').classList.toggle('table', titles.length > 1);
    if (result.items.length === 0) {
      this.#box.replaceChildren(message({ idle: 'Ask a question, or pick an example.', running: 'Searching…' }[String(result.state)] ?? 'Nothing was found.'));
    } else if (!this.#rows.isConnected) this.#box.replaceChildren(this.#rows);
    this.#rows.style.height = `${result.items.length * rowHeight}px`;
    this.#draw();
  }

  /** @param {number} wanted */
  choose(wanted) {
    const items = this.#result?.items ?? [];
    if (items.length === 0) return;
    this.chosen = Math.min(Math.max(wanted, 0), items.length - 1);
    const top = this.chosen * rowHeight;
    this.#box.scrollTop = Math.min(Math.max(this.#box.scrollTop, top + rowHeight - this.#box.clientHeight), top);
    this.#draw();
    this.#told(items[this.chosen]);
  }

  #draw() {
    const result = this.#result;
    if (!result) return;
    const first = Math.max(Math.floor(this.#box.scrollTop / rowHeight) - 8, 0);
    const end = Math.min(first + Math.ceil(this.#box.clientHeight / rowHeight) + 16, result.items.length);
    for (const [i, row] of this.#drawn) {
      if ((i < first || i >= end) && this.#drawn.delete(i)) row.remove();
    }
    for (let i = first; i < end; i++) {
      const row = this.#drawn.get(i) ?? this.#rows.appendChild(this.#row(result, i));
      this.#drawn.set(i, row);
      row.ariaSelected = String(i === this.chosen);
      row.ariaSetSize = String(result.items.length);
    }
    this.#box.setAttribute('aria-activedescendant', this.#drawn.get(this.chosen)?.id ?? '');
  }

  /** @param {Result} result @param {number} i */
  #row(result, i) {
    const item = result.items[i];
    const size = result.size(item);
    const remark = item.shortest
      ? html('span', { class: 'remark' }, size)
      : html('span', { class: 'remark unproven', title: 'Not proven shortest' }, `≤ ${size}`);
    const row = html('div', { class: 'row', role: 'option', id: `row-${i}`, 'aria-posinset': i + 1 }, ...cells(result, item), remark);
    Object.assign(row.style, { top: `${i * rowHeight}px`, height: `${rowHeight}px` });
    row.addEventListener('click', () => this.choose(i));
    return row;
  }
}

/** @param {Result} result @param {Item} item */
function cells(result, item) {
  const steps = item.paths().flat();
  if (result.network.converging) {
    const text = item.through.length > 0
      ? `via ${[...new Set(item.through.map(nickname))].join(', ')}`
      : item.terms.map((term) => nickname(term ?? '')).join(' → ');
    return [html('span', { class: 'cell', title: text }, text)];
  }
  return item.terms.map((term) => {
    if (!term) return html('span', { class: 'cell' });
    const dot = item.terms.length === 1 && result.network.hosts.dot(term, steps.find((step) => step.to === term)?.source ?? '');
    return html('span', { class: 'cell', title: clip(term, 300) }, dot, clip(brief(result.names.short(term)), 300));
  });
}

/** Keeps the end of a long URL, which is what tells it from the others. @param {string} name */
function brief(name) {
  return name.length > 28 ? name.replace(/^https?:\/\/.*([/#][^/#]+\/?)$/, '…$1') : name;
}
