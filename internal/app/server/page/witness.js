// Spells out the chosen result: each step, and the document behind it.

import { byId, html, link, message } from './dom.js';
import { count } from './words.js';

/**
 * @import { Step } from './api.js'
 * @import { Item, Result } from './result.js'
 */

const mostSteps = 500;

export function clearWitness() {
  byId('witness').replaceChildren(message('Choose a result to see its path, and the document behind each step.'));
}

/** @param {Result} result @param {Item} item */
export function showWitness(result, item) {
  const parts = [];
  if (result.noun === 'row') {
    parts.push(html('dl', {}, ...item.terms.flatMap((term, i) =>
      term ? [html('dt', {}, `?${result.columns[i]}`), html('dd', {}, result.names.element(term))] : [])));
  }
  let room = mostSteps;
  for (const path of joined(item.paths())) {
    if (room > 0) parts.push(steps(result, path.slice(0, room)));
    room -= path.length;
  }
  if (room === mostSteps) parts.push(message('This result rests on no step.'));
  if (room < 0) parts.push(message(`The downloads have the other ${count(-room, 'step')}.`));
  if (!item.shortest) parts.push(message('This path is not proven to be a shortest one.'));
  byId('witness').replaceChildren(...parts);
}

/** Lets a path that starts where the last one ended go on from it. @param {Step[][]} paths */
function joined(paths) {
  /** @type {Step[][]} */
  const chains = [];
  for (const step of paths.flat()) {
    const last = chains.at(-1);
    if (last?.at(-1)?.to === step.from) last.push(step);
    else chains.push([step]);
  }
  return chains;
}

/** @param {Result} result @param {Step[]} path */
function steps({ names, network }, path) {
  const stop = (/** @type {string} */ term, /** @type {Step} */ step) =>
    html('li', { class: 'stop' }, network.hosts.dot(term, step.source), names.element(term));
  return html('ol', {}, stop(path[0].from, path[0]), ...path.flatMap((step) => [
    html('li', { class: 'step' },
      html('code', {}, step.inverse ? '↑ ^' : '↓ ', names.element(step.predicate)),
      html('small', {}, 'in ', link(step.source, step.source.replace(/^https?:\/\//, '')))),
    stop(step.to, step),
  ]));
}
