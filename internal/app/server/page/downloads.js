// Saves what the page has received, with no second run.

import { find, html } from './dom.js';
import { valueOf } from './terms.js';
import { clip } from './words.js';

/** @import { Result } from './result.js' */

/** @type {Record<string, (result: Result) => string[]>} */
const formats = {
  ndjson: ({ lines, gaps, report }) =>
    [...lines, ...(report ? [{ report }] : gaps.map((gap) => ({ gap })))].map((line) => `${JSON.stringify(line)}\n`),
  // The labels are comments, since the data may have them under any property.
  nt: ({ items, names }) => [...new Set(items.flatMap((item) => item.paths().flat()).map(({ from, predicate, to, inverse }) => {
    const triple = inverse ? [to, predicate, from] : [from, predicate, to];
    return `${triple.join(' ')} . # ${triple.map((term) => clip(names.label(term), 80)).join(' · ').replace(/\p{Cc}/gu, ' ')}\n`;
  }))],
  svg: () => [new XMLSerializer().serializeToString(find('#graph svg', SVGSVGElement))],
  csv: (result) => rows(result).map((row) => `${row.map((value) => cell(String(value))).join(',')}\r\n`),
};

/** @param {Result} result @returns {(string | number | boolean)[][]} */
function rows({ route, noun, columns, items, trials, names }) {
  if (route === 'compare') {
    return [['algorithm', 'workers', 'requests', 'answers', 'ms'],
      ...trials.flatMap((trial) => trial.curve.map((point) => [trial.algorithm, trial.workers, ...point]))];
  }
  const withPath = noun === 'answer' || noun === 'path';
  const titles = [...columns, ...(withPath ? ['length', 'shortest', 'path', 'path_label'] : []), ...columns.map((name) => `${name}_label`)];
  return [titles, ...items.map((item) => {
    const values = item.terms.map((term) => valueOf(term ?? ''));
    const labels = item.terms.map((term) => names.labels.get(term ?? '') ?? '');
    if (!withPath) return [...values, ...labels];
    const steps = item.paths().flat();
    const path = steps.map((step) => `${step.from} ${step.inverse ? '^' : ''}${step.predicate} `).join('') + (steps.at(-1)?.to ?? item.terms[0]);
    const spoken = steps.map((step) => ` ${step.inverse ? '←' : '→'} ${names.label(step.predicate)}: ${names.label(step.to)}`).join('');
    return [...values, steps.length, item.shortest, path, names.label(steps[0]?.from ?? item.terms[0]) + spoken, ...labels];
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
  html('a', { href, download: `ldwalk-${result.route}${result.report?.complete ? '' : '-partial'}.${format}` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
