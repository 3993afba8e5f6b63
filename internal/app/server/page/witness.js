// Spells out the chosen result: each step, and the document behind it.

import { button, byId, html, link, message } from './dom.js';
import { isIRI } from './terms.js';
import { count } from './words.js';

/**
 * @import { Step } from './api.js'
 * @import { Item, Result } from './result.js'
 * @import { Names } from './terms.js'
 * @typedef {{choose: (term: string) => void, leaveOut: ((term: string) => void) | undefined}} Clicks
 */

const mostSteps = 500;

export function clearWitness() {
  byId('witness').replaceChildren(message('Choose a result to see its path, and the document behind each step.'));
}

/** @param {Result} result @param {Item} item @param {Clicks} clicks */
export function showWitness(result, item, clicks) {
  const parts = [];
  if (result.noun === 'row') {
    parts.push(html('dl', {}, ...item.terms.flatMap((term, i) =>
      term ? [html('dt', {}, `?${result.columns[i]}`), html('dd', {}, named(result.names, term, clicks.choose))] : [])));
  }
  let room = mostSteps;
  for (const path of joined(item.paths())) {
    if (room > 0) parts.push(steps(result, item, path.slice(0, room), clicks));
    room -= path.length;
  }
  if (room === mostSteps) parts.push(message('This result rests on no step.'));
  if (room < 0) parts.push(message(`The downloads have the other ${count(-room, 'step')}.`));
  if (!item.shortest) parts.push(message('This path is not proven to be a shortest one.'));
  byId('witness').replaceChildren(...parts);
}

/** Returns a node's label, to choose it by, and its IRI. @param {Names} names @param {string} term @param {(term: string) => void} choose */
function named(names, term, choose) {
  if (!isIRI(term)) return names.element(term);
  return html('span', {}, button({ class: 'name' }, () => choose(term), names.label(term)), ' ', html('small', {}, names.element(term)));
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

/** @param {Result} result @param {Item} item @param {Step[]} path @param {Clicks} clicks */
function steps({ names, network }, item, path, { choose, leaveOut }) {
  const cross = (/** @type {string} */ term) => leaveOut && isIRI(term) && !item.terms.includes(term) &&
    button({ class: 'cross', title: `Leave out ${names.label(term)}`, 'aria-label': `Leave out ${names.label(term)}` }, () => leaveOut(term), '×');
  const stop = (/** @type {string} */ term, /** @type {Step} */ step, /** @type {number} */ after) => [
    html('li', { class: 'stop' }, network.hosts.dot(term, step.source), named(names, term, choose), cross(term)),
    ...item.tests.filter((test) => test.after === after).map((test) => html('li', { class: 'step test' }, html('small', {},
      `✓ ${names.within(test.test)}`, test.path.length > 0 && `: ${test.path.map((why) => names.label(why.to)).join(', ')}`))),
  ];
  return html('ol', {}, ...stop(path[0].from, path[0], 0), ...path.flatMap((step, i) => [
    html('li', { class: 'step' },
      html('span', { title: `${step.inverse ? '^' : ''}${names.short(step.predicate)}` }, step.inverse ? '↑ ' : '↓ ', names.label(step.predicate)),
      step.source && html('small', {}, ' in ', link(step.source, step.source.replace(/^https?:\/\/|^\/.*\//, ''))), cross(step.predicate)),
    ...stop(step.to, step, i + 1),
  ]));
}
