// Saves what the page has received, with no second run.

import { html } from './dom.js';
import { verdict } from './status.js';
import { valueOf } from './terms.js';

/** @import { Result } from './result.js' */

/** @type {Record<string, (result: Result) => string[]>} */
const formats = {
  ndjson: ({ lines, gaps, report }) =>
    [...lines, ...(report ? [{ report }] : gaps.map((gap) => ({ gap })))].map((line) => `${JSON.stringify(line)}\n`),
  nt: ({ items }) => [...new Set(items.flatMap((item) => item.paths().flat()).map(({ from, predicate, to, inverse }) =>
    (inverse ? `${to} ${predicate} ${from} .\n` : `${from} ${predicate} ${to} .\n`)))],
  csv: (result) => rows(result).map((row) => `${row.map((value) => cell(String(value))).join(',')}\r\n`),
};

/** @param {Result} result @returns {(string | number | boolean)[][]} */
function rows({ route, noun, columns, items, trials }) {
  if (route === 'compare') {
    return [['algorithm', 'workers', 'requests', 'answers', 'ms'],
      ...trials.flatMap((trial) => trial.curve.map((point) => [trial.algorithm, trial.workers, ...point]))];
  }
  const withPath = noun === 'answer' || noun === 'path';
  return [withPath ? [...columns, 'length', 'shortest', 'path'] : columns, ...items.map((item) => {
    const values = item.terms.map((term) => valueOf(term ?? ''));
    if (!withPath) return values;
    const steps = item.paths().flat();
    const path = steps.map((step) => `${step.from} ${step.inverse ? '^' : ''}${step.predicate} `).join('') + (steps.at(-1)?.to ?? item.terms[0]);
    return [...values, steps.length, item.shortest, path];
  })];
}

/** Quotes a cell, with an apostrophe before what a spreadsheet would take for a formula. @param {string} text */
function cell(text) {
  const formula = /^\s*[=+\-@＝＋－＠]/.test(text) && !/^[+-]?[\d.]+(e[+-]?\d+)?$/i.test(text);
  const safe = formula ? `'${text}` : text;
  return /[",;\t\r\n]/.test(safe) ? `"${safe.replaceAll('"', '""')}"` : safe;
}

/** The file's name says whether the result is partial. @param {Result} result @param {string} format */
export function download(result, format) {
  const href = URL.createObjectURL(new Blob(formats[format](result)));
  html('a', { href, download: `ldwalk-${result.route}${verdict(result)[0] === 'complete' ? '' : '-partial'}.${format}` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
