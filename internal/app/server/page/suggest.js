// A list of suggestions under a field, to choose from by pointer or keys.

import { html } from './dom.js';

/** @typedef {{title: string, remark: string, detail: string, take: () => void}} Suggestion */

export class Suggestions {
  #field;
  #list;
  /** @type {Suggestion[]} */
  #offered = [];
  #active = -1;

  /** @param {HTMLInputElement | HTMLTextAreaElement} field */
  constructor(field) {
    this.#field = field;
    this.#list = html('ul', { class: 'suggestions', role: 'listbox', id: `${field.name}-suggestions`, hidden: '' });
    field.after(this.#list);
    if (field instanceof HTMLInputElement) field.role = 'combobox';
    field.ariaAutoComplete = 'list';
    field.setAttribute('aria-controls', this.#list.id);
    field.addEventListener('blur', () => this.show([]));
    /** @type {HTMLElement} */ (field).addEventListener('keydown', (event) => this.#press(event));
    this.#list.addEventListener('mousedown', (event) => event.preventDefault()); // the field keeps the focus
  }

  /** @param {Suggestion[]} offered @param {string} notice stands under them, or in their place */
  show(offered, notice = '') {
    [this.#offered, this.#active] = [offered, -1];
    this.#list.replaceChildren(...offered.map(({ title, remark, detail }, i) => {
      const option = html('li', { role: 'option', id: `${this.#list.id}-${i}` },
        html('b', {}, title), ' ', html('code', {}, remark), detail && html('small', {}, detail));
      option.addEventListener('click', (event) => {
        event.preventDefault();
        this.#take(i);
      });
      return option;
    }), ...(notice ? [html('li', { role: 'status', class: 'notice' }, notice)] : []));
    this.#list.hidden = this.#list.childElementCount === 0;
    this.#field.ariaExpanded = String(!this.#list.hidden);
    this.#field.removeAttribute('aria-activedescendant');
  }

  /** @param {number} i */
  #take(i) {
    const { take } = this.#offered[i];
    this.show([]);
    take();
  }

  /** @param {KeyboardEvent} event */
  #press(event) {
    const n = this.#offered.length;
    const move = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (this.#list.hidden) return;
    if (event.key === 'Escape') this.show([]);
    else if (move && n > 0) {
      this.#active = (Math.max(this.#active, move < 0 ? 0 : -1) + move + n) % n;
      [...this.#list.children].forEach((option, i) => (option.ariaSelected = String(i === this.#active)));
      this.#field.setAttribute('aria-activedescendant', `${this.#list.id}-${this.#active}`);
      this.#list.children[this.#active].scrollIntoView({ block: 'nearest' });
    } else if (['Enter', 'Tab'].includes(event.key) && this.#active >= 0) this.#take(this.#active);
    else if (event.key === 'Tab' && n > 0 && this.#field instanceof HTMLTextAreaElement) this.#take(0);
    else return;
    event.preventDefault();
    event.stopPropagation();
  }
}
