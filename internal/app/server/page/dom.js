// Builds elements. A string always becomes a text node: nothing here parses markup.

/** @typedef {Node | string | false | undefined} Child */

/** @template {Element} T @param {T} element @param {Record<string, string | number>} attributes @param {Child[]} children */
function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  for (const child of children) if (child) element.append(child);
  return element;
}

/** @param {string} tag @param {Record<string, string | number>} attributes @param {Child[]} children */
export function html(tag, attributes, ...children) {
  return fill(document.createElement(tag), attributes, children);
}

/** @param {string} tag @param {Record<string, string | number>} attributes @param {Child[]} children */
export function svg(tag, attributes, ...children) {
  return fill(document.createElementNS('http://www.w3.org/2000/svg', tag), attributes, children);
}

/** @template {Element} T @param {string} selector @param {new () => T} type @returns {T} */
export function find(selector, type) {
  const element = document.querySelector(selector);
  if (!(element instanceof type)) throw new Error(`the page has no ${selector}`);
  return element;
}

/** @param {string} id */
export function byId(id) {
  return find(`#${id}`, HTMLElement);
}

/** @param {string} selector */
export function all(selector) {
  return [...document.querySelectorAll(selector)].filter((element) => element instanceof HTMLElement);
}

/** Links to an http or https URL. Anything else stays text. @param {string} url @param {string} text */
export function link(url, text) {
  if (!/^https?:\/\//i.test(url)) return html('span', {}, text);
  return html('a', { href: url, title: url, target: '_blank', rel: 'noopener noreferrer' }, text);
}

/** @param {Record<string, string | number>} attributes @param {() => void} act @param {Child[]} children */
export function button(attributes, act, ...children) {
  const element = html('button', { type: 'button', ...attributes }, ...children);
  element.addEventListener('click', act);
  return element;
}

/** @param {string} text */
export function message(text) {
  return html('p', { class: 'message' }, text);
}

/** Returns a function that has work done before the next paint, once however often it is called. @param {() => void} work */
export function eachFrame(work) {
  let due = false;
  return () => {
    if (due) return;
    due = true;
    requestAnimationFrame(() => {
      due = false;
      work();
    });
  };
}
