// The comparison: answers against requests and against time, for A*, BFS and DFS.

import { byId, html, message, svg } from './dom.js';
import { causes, count, elapsed, number } from './words.js';

/**
 * @import { Trial } from './api.js'
 * @import { Result } from './result.js'
 */

/** @type {Record<string, string>} */
const algorithms = { astar: 'A*', bfs: 'BFS', dfs: 'DFS' };

/** @param {Result} result */
export function showComparison({ trials, dominant, state }) {
  const box = byId('comparison');
  const width = box.clientWidth >= 824 ? (box.clientWidth - 64) / 2 : Math.max(box.clientWidth - 32, 240); // as .charts lays them out
  const rounds = [...new Set(trials.map((trial) => trial.workers))].map((workers) => {
    const round = trials.filter((trial) => trial.workers === workers);
    const verdict = dominant.find((line) => line.workers === workers);
    return html('div', { class: 'round' },
      html('h3', {}, count(workers, 'worker'), ' ',
        verdict && html('span', {}, `Ahead over 80% of the requests: ${who(verdict.requests)}. Of the time: ${who(verdict.time)}.`)),
      html('div', { class: 'charts' },
        chart(round, width, 'requests', 0, (trial) => trial.requests),
        chart(round, width, 'milliseconds', 2, (trial) => trial.elapsed_ms)),
      html('div', { class: 'figures' }, table(round)));
  });
  const waiting = state === 'running' ? 'Running A*…' : 'Run one query by A*, BFS and DFS, and see which has its answers first.';
  const moral = 'A* and BFS give shortest paths, in order; DFS does not. Each run is counted and timed as if it were alone, yet nothing is fetched twice.';
  box.replaceChildren(...rounds, message(rounds.length > 0 ? moral : waiting));
}

/** @param {string[]} names */
function who(names) {
  return names.map((name) => algorithms[name]).join(', ') || 'none';
}

/** Returns round numbers from 0 to at least most. @param {number} most */
function ticks(most) {
  const unit = 10 ** Math.max(Math.floor(Math.log10(most / 5)), 0);
  const step = unit * ([1, 2, 5].find((factor) => most <= 6 * factor * unit) ?? 10);
  return Array.from({ length: Math.max(Math.ceil(most / step), 1) + 1 }, (_, i) => i * step);
}

/**
 * @param {Trial[]} trials @param {number} width @param {string} unit
 * @param {number} column of the curve's points @param {(trial: Trial) => number} end
 */
function chart(trials, width, unit, column, end) {
  const [left, right, top, bottom] = [44, width - 16, 24, 214];
  const across = ticks(Math.max(...trials.map(end)));
  const up = ticks(Math.max(...trials.map((trial) => trial.answers)));
  const x = (/** @type {number} */ value) => left + ((right - left) * value) / Math.max(...across);
  const y = (/** @type {number} */ value) => bottom - ((bottom - top) * value) / Math.max(...up);
  return svg('svg', { viewBox: `0 0 ${width} ${bottom + 34}`, role: 'img', 'aria-label': `Answers against ${unit}` },
    svg('text', { x: 0, y: 10 }, 'answers'),
    svg('text', { x: (left + right) / 2, y: bottom + 31, 'text-anchor': 'middle' }, unit),
    ...up.flatMap((value) => [
      svg('path', { class: 'rule', d: `M${left} ${y(value)}H${right}` }),
      svg('text', { x: left - 8, y: y(value) + 4, 'text-anchor': 'end' }, number(value)),
    ]),
    ...across.map((value) => svg('text', { x: x(value), y: bottom + 16, 'text-anchor': 'middle' }, number(value))),
    ...trials.toReversed().map((trial) => svg('path', {
      class: `curve ${trial.algorithm}`,
      d: `M${left} ${bottom}${trial.curve.map((point) => `H${x(point[column])}V${y(point[1])}`).join('')}H${x(end(trial))}`,
    })));
}

/** @param {Trial[]} trials */
function table(trials) {
  const titles = ['Algorithm', 'Answers', 'Requests', 'Time', 'First answer after', 'Mean length', 'Result'];
  return html('table', {},
    html('thead', {}, html('tr', {}, ...titles.map((title) => html('th', { scope: 'col' }, title)))),
    html('tbody', {}, ...trials.map((trial) => {
      const key = svg('svg', { width: 26, height: 10 }, svg('path', { class: `curve ${trial.algorithm}`, d: 'M0 5H26' }));
      const first = trial.curve.at(0);
      const cells = [number(trial.answers), number(trial.requests), elapsed(trial.elapsed_ms), first ? count(first[0], 'request') : '–',
        first ? trial.mean_length.toFixed(2) : '–', causes(trial) || 'complete'];
      return html('tr', {}, html('th', { scope: 'row' }, key, algorithms[trial.algorithm]), ...cells.map((cell) => html('td', {}, cell)));
    })));
}
