// The table of results. Only the rows in view are elements, so its length costs nothing.

import { button, byId, eachFrame, find, html, message } from './dom.js';
import { isIRI, isLiteral, valueOf } from './terms.js';
import { clip, number } from './words.js';

/** @import { Item, Result } from './result.js' */

const rowHeight = 30;
const letterWidth = 7.4;
const collator = new Intl.Collator(undefined, { numeric: true, sensitivity: 'base' });

export class List {
  /** @type {Item | undefined} */
  chosen;
  #box = byId('list');
  #head = byId('columns');
  #rows = byId('rows');
  #filter = find('#filter', HTMLInputElement);
  /** @type {Map<Item, HTMLElement>} A row stays the same element while in view, or a click on it could be lost. */
  #drawn = new Map();
  /** @type {Result | undefined} */
  #result;
  /** @type {Item[]} The results that pass the filter, in order. */
  #items = [];
  /** The column that they are sorted by, and which way: 1, -1, or 0 for as they came. */
  #sort = { column: 0, way: 0 };
  #arranged = '';
  #headed = '';
  #told;

  /** @param {(item: Item, term: string | undefined) => void} told is called with each row that is chosen, and the term that a person chose in it */
  constructor(told) {
    this.#told = told;
    const redraw = eachFrame(() => this.#draw());
    this.#box.addEventListener('scroll', redraw);
    new ResizeObserver(redraw).observe(this.#box);
    this.#filter.addEventListener('input', () => this.#rearrange());
    this.#box.addEventListener('keydown', (event) => {
      const page = Math.floor(this.#box.clientHeight / rowHeight);
      const move = { ArrowDown: 1, ArrowUp: -1, PageDown: page, PageUp: -page, Home: -Infinity, End: Infinity, Enter: 0 }[event.key];
      if (move === undefined || event.target !== this.#box || event.ctrlKey || event.metaKey) return;
      event.preventDefault();
      const item = this.#items[Math.min(Math.max(this.#place(this.chosen) + move, 0), this.#items.length - 1)];
      if (item) this.choose(item, move === 0 ? item.terms.find((term) => term && isIRI(term)) : undefined);
    });
    byId('widen').addEventListener('click', () => (byId('widen').ariaPressed = String(byId('explorer').classList.toggle('wide'))));
  }

  /** @param {Result} result */
  show(result) {
    if (result !== this.#result) {
      [this.#result, this.chosen, this.#sort, this.#arranged, this.#headed] = [result, undefined, { column: 0, way: 0 }, '', ''];
      this.#filter.value = '';
      this.#box.scrollTo(0, 0);
    }
    this.#arrange(result);
    this.#title(result);
    const total = result.items.length;
    const empty = { idle: 'Ask a question, or pick an example.', running: 'Searching…' }[String(result.state)] ?? 'Nothing was found.';
    byId('empty').replaceChildren(...(this.#items.length > 0 ? [] : [message(total > 0 ? 'No result has that text.' : empty)]));
    byId('passing').textContent = this.#items.length < total ? `${number(this.#items.length)} of ${number(total)}` : '';
    this.#rows.style.height = `${this.#items.length * rowHeight}px`;
    this.#box.ariaRowCount = String(this.#items.length + 1);
    this.#draw();
  }

  #rearrange() {
    this.#box.scrollTop = 0;
    if (this.#result) this.show(this.#result);
  }

  /** Filters and sorts. A sorted table takes in a stream each time that it has grown by a tenth. @param {Result} result */
  #arrange(result) {
    const { items, state } = result;
    const { column, way } = this.#sort;
    const wanted = folded(this.#filter.value.trim());
    const key = [wanted, column, way, state === 'running' ? Math.floor(Math.log(items.length) * 10) : items.length].join();
    if (key === this.#arranged) return;
    this.#arranged = key;
    const has = (/** @type {Item} */ item) => folded([...texts(result, item), ...item.terms].join('\n')).includes(wanted);
    this.#items = wanted ? items.filter(has) : items;
    if (way === 0) return;
    const keyed = this.#items.map((item) => ({ item, text: texts(result, item)[column] ?? result.size(item) }));
    this.#items = keyed.toSorted((a, b) => way * compare(a.text, b.text)).map(({ item }) => item);
  }

  /** Writes the heading, with each column as wide as its first texts. @param {Result} result */
  #title(result) {
    const titles = result.noun === 'row' ? result.columns.map((name) => `?${name}`) : [{ paths: 'Paths', connect: 'Pairs' }[result.route] ?? 'Answers'];
    const sample = result.items.slice(0, 100);
    const key = [titles, this.#sort.column, this.#sort.way, sample.length].join();
    if (key === this.#headed) return;
    this.#headed = key;
    const widths = titles.map((title, i) =>
      Math.round(16 + letterWidth * Math.min(Math.max(title.length + 2, ...sample.map((item) => texts(result, item)[i].length)), 34)));
    const last = Math.round(16 + 6.6 * Math.max(7, ...sample.map((item) => result.size(item).length)));
    const tracks = titles.length > 1 ? widths.map((width) => `minmax(${width}px, ${width}fr)`) : ['minmax(0, 1fr)'];
    const whole = widths.reduce((sum, width) => sum + width, last + 24);
    this.#box.style.setProperty('--tracks', [...tracks, `${last}px`].join(' '));
    this.#box.style.setProperty('--least', titles.length > 1 ? `${whole - 16}px` : '0');
    byId('explorer').style.setProperty('--table', `${whole}px`);
    const focused = [...this.#head.children].findIndex((cell) => cell.contains(document.activeElement));
    this.#head.replaceChildren(...[...titles, 'Length'].map((title, column) => {
      const way = this.#sort.column === column ? this.#sort.way : 0;
      return html('span', { role: 'columnheader', 'aria-sort': ['descending', 'none', 'ascending'][way + 1] }, button({ title: 'Sort' }, () => {
        this.#sort = { column, way: [0, 1, -1][way + 1] };
        this.#rearrange();
      }, title, [' ▾', '', ' ▴'][way + 1]));
    }));
    this.#head.children[focused]?.querySelector('button')?.focus();
  }

  /** @param {Item | undefined} item */
  #place(item) {
    return item ? (this.#items[item.index] === item ? item.index : this.#items.indexOf(item)) : -1;
  }

  /** @param {Item} item @param {string} [term] */
  choose(item, term) {
    this.chosen = item;
    const top = this.#place(item) * rowHeight;
    if (top >= 0) this.#box.scrollTop = Math.min(Math.max(this.#box.scrollTop, top + 2 * rowHeight - this.#box.clientHeight), top);
    this.#draw();
    this.#told(item, term);
  }

  #draw() {
    const result = this.#result;
    if (!result) return;
    const first = Math.max(Math.floor(this.#box.scrollTop / rowHeight) - 8, 0);
    const inView = this.#items.slice(first, first + Math.ceil(this.#box.clientHeight / rowHeight) + 16);
    for (const [item, row] of this.#drawn) if (!inView.includes(item) && this.#drawn.delete(item)) row.remove();
    inView.forEach((item, i) => {
      const row = this.#drawn.get(item) ?? this.#rows.appendChild(this.#row(result, item));
      this.#drawn.set(item, row);
      [row.id, row.ariaRowIndex, row.ariaSelected] = [`row-${first + i}`, String(first + i + 2), String(item === this.chosen)];
      row.style.top = `${(first + i) * rowHeight}px`;
    });
    this.#box.setAttribute('aria-activedescendant', (this.chosen && this.#drawn.get(this.chosen)?.id) ?? '');
  }

  /** @param {Result} result @param {Item} item */
  #row(result, item) {
    const { network, names } = result;
    const cells = texts(result, item).map((text, i) => {
      const term = network.converging ? undefined : item.terms[i];
      const single = term && item.terms.length === 1;
      const cell = html('span', { class: 'cell', role: 'gridcell', title: clip(term && !isLiteral(term) ? `${text}\n${term}` : text, 1000) },
        single && network.hosts.dot(term, item.paths().flat().at(-1)?.source ?? ''), clip(text, 300),
        term && isIRI(term) && html('small', {}, ` ${names.short(term)}`));
      if (term && isIRI(term)) cell.dataset.term = term;
      return cell;
    });
    const size = result.size(item);
    const row = html('div', { class: 'row', role: 'row' }, ...cells, item.shortest
      ? html('span', { class: 'remark', role: 'gridcell' }, size)
      : html('span', { class: 'remark unproven', role: 'gridcell', title: 'Not proven shortest' }, `≤ ${size}`));
    row.addEventListener('click', ({ target }) => this.choose(item, cells.find((cell) => target instanceof Node && cell.contains(target))?.dataset.term));
    return row;
  }
}

/** Returns what a row says in each column. @param {Result} result @param {Item} item */
function texts({ network, names }, item) {
  const labels = item.terms.map((term) => (term && isLiteral(term) ? valueOf(term) : names.label(term ?? '')));
  if (!network.converging) return labels;
  const [through, by] = [item.through, item.by].map((terms) => [...new Set(terms.map((term) => names.label(term)))].join(', '));
  return [[by && `by ${by}`, through && `via ${through}`].filter(Boolean).join(', ') || labels.join(' → ')];
}

/** @param {string} text */
function folded(text) {
  return text.normalize('NFD').replace(/\p{M}/gu, '').toLowerCase();
}

/** Puts numbers first, by value. @param {string} a @param {string} b */
function compare(a, b) {
  const [x, y] = [a, b].map((text) => (text.trim() ? Number(text) : NaN));
  if (Number.isNaN(x) !== Number.isNaN(y)) return Number.isNaN(x) ? 1 : -1;
  return Number.isNaN(x) ? collator.compare(a, b) : x - y;
}
