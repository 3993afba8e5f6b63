// The question: its fields, its form in a URL, and a fault shown at its spot.

import { all, byId, find, html } from './dom.js';
import { markFault } from './editor.js';
import { NodeField } from './nodefield.js';
import { elapsed } from './words.js';

/**
 * @import { Refusal } from './api.js'
 * @import { Names } from './terms.js'
 */

export class Form {
  view = 'query';
  element = find('#question', HTMLFormElement);
  #fields = [...this.element.elements].filter((field) =>
    field instanceof HTMLInputElement || field instanceof HTMLTextAreaElement || field instanceof HTMLSelectElement).filter((field) => field.name);

  /** @type {Map<string, NodeField>} */
  nodes = new Map();

  /**
   * @param {Record<string, number>} limits the server's, which are what an empty field means
   * @param {Names} names @param {() => void} chosen is told when a node is chosen by name
   */
  constructor(limits, names, chosen) {
    for (const name of ['start', 'from', 'to']) this.nodes.set(name, new NodeField(name, names, chosen));
    for (const field of this.#fields) {
      const limit = limits[field.name === 'timeout' ? 'timeout_ms' : field.name.replace('-', '_')];
      if (limit) field.setAttribute('placeholder', field.name === 'timeout' ? elapsed(limit) : String(limit));
    }
    this.#field('routes')?.addEventListener('change', () => this.#arrange());
    byId('more').addEventListener('click', () => this.#unfold(Boolean(byId('options').hidden)));
  }

  /** @param {string | undefined} name */
  #field(name) {
    return this.#fields.find((field) => field.name === name);
  }

  /** @param {boolean} open */
  #unfold(open) {
    byId('options').hidden = !open;
    byId('more').ariaExpanded = String(open);
  }

  #arrange() {
    for (const element of all('[data-views]')) {
      const { views = '', routes } = element.dataset;
      element.hidden = !views.split(' ').includes(this.view) || (routes !== undefined && routes !== this.#field('routes')?.value);
    }
  }

  /** @param {string} view @param {URLSearchParams} values */
  fill(view, values) {
    this.view = view;
    for (const field of this.#fields) (this.nodes.get(field.name) ?? field).value = values.get(field.name) ?? '';
    this.#arrange();
    // A named query opens with comments and prefixes; its point is at the end.
    const editor = find('textarea', HTMLTextAreaElement);
    editor.rows = Math.min(Math.max(editor.value.split('\n').length, 6), 10);
    editor.scrollTop = editor.scrollHeight;
    this.#unfold(this.#fields.some((field) => field.value && field.closest('#options')));
    this.clearFault();
  }

  /** Returns what is filled in of the fields in view. */
  values() {
    const filled = this.#fields.filter((field) => field.value.trim() && !field.closest('label')?.hidden);
    return new URLSearchParams(filled.map((field) => [field.name, (this.nodes.get(field.name) ?? field).value]));
  }

  /** Turns the names in the fields into nodes, and reports whether that left nothing to choose. */
  async resolve() {
    for (const field of this.nodes.values()) if (!(await field.resolve())) return false;
    return true;
  }

  /** Returns the first field that the question needs and lacks. */
  missing() {
    const needed = { sparql: ['query'], connect: ['from', 'to'] }[this.view] ?? ['start', 'path'];
    return this.#field(needed.find((name) => !this.values().has(name)));
  }

  /** Returns the call to the API that asks the question. */
  request() {
    const body = this.values();
    const every = body.has('routes');
    body.delete('routes');
    for (const name of every ? ['avoid', 'from', 'to'] : ['avoid']) {
      const nodes = body.get(name)?.match(/"(?:[^"\\]|\\.)*"\S*|\S+/g) ?? [];
      body.delete(name);
      for (const node of nodes) body.append(name, node);
    }
    return { route: { sparql: 'query', connect: every ? 'connect' : 'paths' }[this.view] ?? this.view, body };
  }

  /** @param {string} [name] clears only a fault in this field */
  clearFault(name) {
    if (name && this.#field(name)?.ariaInvalid !== 'true') return;
    byId('fault').hidden = true;
    markFault(0, 0);
    for (const field of this.#fields) {
      field.removeAttribute('aria-invalid');
      field.removeAttribute('aria-describedby');
    }
  }

  /** @param {Refusal} refusal @param {boolean} go moves the cursor to the spot */
  showFault({ message, parameter, offset }, go) {
    this.clearFault();
    // With no query, the server takes it that a start was meant.
    const empty = this.view === 'sparql' && parameter === 'start';
    const field = this.#field(empty ? 'query' : parameter);
    const fault = byId('fault');
    fault.replaceChildren(empty ? 'the query is missing' : message);
    fault.hidden = false;
    if (!field) return;
    field.setAttribute('aria-invalid', 'true');
    field.setAttribute('aria-describedby', 'fault');
    if (field.closest('#options')) this.#unfold(true);
    if (go) field.focus();
    if (offset === undefined || field instanceof HTMLSelectElement) return;
    // The offset counts characters; in a node it counts from where that starts, which in a list is not known.
    const text = field.value;
    const isNode = ['start', 'from', 'to', 'avoid'].includes(field.name);
    if (isNode && (/\s/.test(text) || text !== this.values().get(field.name))) return;
    const at = Math.min([...text].slice(0, offset).join('').length, text.trimEnd().length);
    const [spot] = /^(?:[\p{L}\p{N}_:?]+|.|)/u.exec(text.slice(at)) ?? [''];
    const lines = text.slice(0, at).split('\n');
    if (text.includes('\n')) fault.prepend(`line ${lines.length}: `);
    fault.append(html('code', {}, lines.at(-1)?.slice(-80), html('mark', {}, spot || ' '), text.slice(at + spot.length).split('\n')[0].slice(0, 80)));
    if (field.name === 'query') markFault(at, at + Math.max(spot.length, 1));
    if (go) field.setSelectionRange(at, at + spot.length);
  }
}
