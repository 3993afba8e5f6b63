// Says how a run is going, and how far its result can be trusted.

import { byId, html } from './dom.js';
import { causes, count, elapsed, number, plural } from './words.js';

/**
 * @import { Note } from './api.js'
 * @import { Result } from './result.js'
 */

const mostGaps = 100;
/** The notes under which a run that read all that it needed may still lack answers. */
const doubts = ['inverse-from-documents', 'inverse-from-literal', 'described-elsewhere'];

/** Returns a class and a phrase. Only the server's report can make a result complete. @param {Result} result */
export function verdict({ state, report, route, question }) {
  if (report?.error) return ['failed', 'Failed'];
  const doubtful = report?.notes.some((note) => doubts.includes(note.kind));
  if (report?.complete) return doubtful ? ['doubtful', 'Finished, but answers may be missing'] : ['complete', 'Complete'];
  if (route === 'paths' && report?.stopped_by === 'limit' && report.gap_count === 0 && report.answers === Number(question.get('k') ?? 10)) {
    return ['enough', `Found the ${number(report.answers)} asked for; there may be ${doubtful ? 'others, and shorter ones' : 'more'}`];
  }
  if (report) return ['partial', `Partial: ${causes(report)}`];
  if (state === 'idle') return ['idle', 'Ready'];
  if (state === 'running') return ['running', 'Searching…'];
  if (state === 'full') return ['partial', 'Partial: the page holds no more; the API and the command line do'];
  return state === 'stopped' ? ['partial', 'Partial: you stopped it'] : ['failed', 'Failed'];
}

/** @param {Result} result */
export function showStatus(result) {
  const [kind, phrase] = verdict(result);
  const badge = byId('verdict');
  // A screen reader speaks each change.
  if (badge.textContent !== phrase) [badge.className, badge.textContent] = [kind, phrase];
  byId('counts').replaceChildren(...(result.state === 'idle' ? [] : counts(result)));
  byId('keep').hidden = result.state === 'idle';
}

/** @param {number} n @param {string} words */
function figure(n, words) {
  return html('span', {}, html('b', {}, number(n)), ` ${words}`);
}

/** @param {Result} result */
function counts({ items, trials, noun, progress, report, state, names }) {
  const latest = report ?? progress;
  const found = items.length + trials.length;
  const parts = [figure(found, plural(found, noun))];
  /** @type {[number | undefined, string][]} */
  const costs = [[latest?.requests, 'request'], [latest?.documents, 'document'], [report?.cache_hits, 'cache hit']];
  for (const [n, name] of costs) if (n) parts.push(figure(n, plural(n, name)));
  if (latest) parts.push(html('span', {}, elapsed(latest.elapsed_ms)));
  if (state === 'running' && progress) {
    if (progress.in_flight > 0) parts.push(figure(progress.in_flight, 'in flight'));
    if (progress.held > 0 && progress.waiting_for) parts.push(figure(progress.held, `held for ${names.label(progress.waiting_for)}`));
  }
  return parts;
}

/** Lists the error, the gaps and the notes. @param {Result} result @param {HTMLElement | undefined} advice */
export function showCaveats({ gaps, report, trouble, names }, advice) {
  const parts = [];
  const failure = report?.error ?? trouble;
  if (failure) parts.push(html('p', { class: 'failure' }, names.within(failure)));
  if (report?.explanation) parts.push(html('p', {}, names.within(report.explanation)));
  if (advice) parts.push(advice);
  const total = report?.gap_count ?? gaps.length;
  if (total > 0) {
    parts.push(html('ul', { class: 'gaps' },
      html('li', {}, html('b', {}, `${count(total, 'gap')}.`), ' What could not be read may hold more results.'),
      ...gaps.slice(0, mostGaps).map((gap) =>
        html('li', {}, gap.node ? names.element(gap.node) : gap.url, ' ', html('b', {}, gap.reason), ` ${names.within(gap.detail)}`)),
      total > mostGaps && html('li', {}, `${number(total - mostGaps)} more; see the NDJSON download.`)));
  }
  for (const note of report?.notes ?? []) parts.push(html('p', { class: 'note' }, `Note: ${names.within(noteText(note))}`));
  byId('caveats').replaceChildren(...parts);
  byId('caveats').hidden = parts.length === 0;
}

/** @param {Note} note */
function noteText({ kind, count: times, detail = '' }) {
  if (kind === 'inverse-from-documents') return 'steps against a link were read from documents alone, which may leave out incoming links.';
  if (kind === 'described-elsewhere') return `${detail}; under --trust all every document speaks for every node.`;
  return `${kind}: ${detail}${times > 1 ? ` (and ${number(times - 1)} more)` : ''}`;
}
