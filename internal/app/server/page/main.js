// Wires the page together. The fragment of the URL is the question: #view?name=value&...

import { Refusal, explain, fetchInfo } from './api.js';
import { clearAutomaton, showAutomaton } from './automaton.js';
import { all, byId, find, html, message } from './dom.js';
import { download } from './downloads.js';
import { completePrefixes } from './editor.js';
import { examplesFor } from './examples.js';
import { Form } from './form.js';
import { chooseLanguage } from './language.js';
import { Runner } from './runner.js';
import { Names, termPattern } from './terms.js';
import { count } from './words.js';

const info = await fetchInfo().catch((error) => {
  find('main', HTMLElement).replaceChildren(message(`The server cannot be reached: ${error.message}`));
  throw error;
});
const names = new Names(info.prefixes, chooseLanguage(relabel));
const picker = find('#examples', HTMLSelectElement);
const form = new Form(info.limits, names, () => run(true));
const runner = new Runner(names, (view, values) => {
  open(view, values);
  run(true);
});
/** @type {Map<string, URLSearchParams>} What was last in the form, for each view. */
const drafts = new Map();
let examples = await examplesFor(info, names);
let explaining = new AbortController();
let typing = 0;

/**
 * Asks the question in the form. With only a first node, it says what can be followed from that.
 * @param {boolean} remember makes the question a step in the browser's history
 */
async function run(remember) {
  if (!(await form.resolve())) return;
  const values = form.values();
  const fragment = `#${form.view}?${values}`;
  if (fragment !== location.hash) history[remember ? 'pushState' : 'replaceState'](null, '', fragment);
  form.clearFault();
  names.declare(values.get('query') ?? '');
  const { route, body } = form.request();
  const first = names.expand((values.get('start') ?? values.get('from') ?? '').trim());
  if (first && form.missing()) {
    runner.reset(route, values);
    runner.choose(first);
    form.missing()?.focus();
    return;
  }
  if (route !== 'compare') for (const [name, value] of [['labels', 'true'], ['language', names.language]]) body.set(name, value);
  const refusal = await runner.run(route, body, values);
  if (refusal) form.showFault(refusal, true);
}

/** @param {string} language */
async function relabel(language) {
  names.speak(language);
  for (const field of form.nodes.values()) field.relabel();
  examples = await examplesFor(info, names);
  listExamples();
  drawAutomaton();
  if (runner.result.state !== 'idle') run(false);
}

/** Draws the path's automaton, and writes the path in labels above its field. */
async function drawAutomaton() {
  explaining.abort();
  explaining = new AbortController();
  const { signal } = explaining;
  const path = form.values().get('path');
  byId('path-term').textContent = '';
  try {
    if (path) {
      const states = await explain(path, signal);
      showAutomaton(states, names);
      form.clearFault('path');
      // A live example waits to be run before anything is fetched for it.
      if (!info.sources.web || runner.result.state !== 'idle') await names.fetch((path.match(termPattern) ?? []).map((text) => names.expand(text)));
      signal.throwIfAborted();
      showAutomaton(states, names);
      const spoken = path.replace(termPattern, (text) => names.labels.get(names.expand(text)) ?? text);
      if (spoken !== path) byId('path-term').textContent = spoken.replace(/([/|])(?![^<]*>)/g, ' $1 ');
    } else {
      clearAutomaton('Type a property path, or click a link of a node, to see its automaton.');
      form.clearFault('path');
    }
  } catch (error) {
    if (signal.aborted) return;
    const faulty = error instanceof Refusal && error.parameter === 'path';
    if (faulty) form.showFault(error, false);
    clearAutomaton(faulty ? 'The path has a fault.' : `There is no automaton to show (${error}).`);
  }
}

function listExamples() {
  const values = form.values();
  const own = examples.filter((example) => example.view === form.view);
  picker.replaceChildren(html('option', { value: '' }, 'Pick an example…'), ...own.map(({ title }) => html('option', { value: title }, `Example: ${title}`)));
  picker.value = own.find((example) => Object.entries(example.values).every(([name, value]) => (values.get(name) ?? '') === value))?.title ?? '';
  picker.hidden = own.length === 0;
}

/** @param {string} view @param {URLSearchParams} values */
function open(view, values) {
  form.fill(view, values);
  for (const tab of all('nav a')) tab.ariaCurrent = tab.getAttribute('href') === `#${view}` ? 'page' : null;
  listExamples();
  runner.reset(form.request().route, form.values());
  drawAutomaton();
}

/** A URL with a question runs it. Otherwise only the sample web and local files, which cost nobody anything, are asked unbidden. */
function navigate() {
  if (form.values().size > 0) drafts.set(form.view, form.values());
  const [, wanted, question] = /^#?([^?]*)\??(.*)$/s.exec(location.hash) ?? [];
  const view = all('nav a').some((tab) => tab.getAttribute('href') === `#${wanted}`) ? wanted : (examples[0]?.view ?? 'query');
  const example = examples.find((candidate) => candidate.view === view)?.values ?? { direction: 'any' };
  open(view, question ? new URLSearchParams(question) : (drafts.get(view) ?? new URLSearchParams(example)));
  if (question || (!info.sources.web && info.sources.endpoints === 0 && !form.missing())) run(false);
}

function describeSources() {
  const { demo, web, files, endpoints } = info.sources;
  const parts = [demo && 'the sample web', web && 'the live Web', files && count(files, 'local file'), endpoints && count(endpoints, 'endpoint')];
  byId('sources').textContent = `Reading ${parts.filter(Boolean).join(' and ')}`;
  byId('services').hidden = !web || demo;
  byId('sources').title = `ldwalk ${info.version}`;
}

async function copyLink() {
  const button = byId('copy');
  try {
    await navigator.clipboard.writeText(location.href);
    button.textContent = 'Copied';
  } catch {
    button.textContent = 'Copy it from the address bar'; // there is no clipboard over plain HTTP
  }
  setTimeout(() => (button.textContent = 'Copy link'), 2000);
}

form.element.addEventListener('submit', (event) => {
  event.preventDefault();
  run(true);
});
form.element.addEventListener('input', ({ target }) => {
  if (target === picker) return;
  picker.value = '';
  if (target instanceof HTMLInputElement || target instanceof HTMLTextAreaElement) form.clearFault(target.name);
  if (target !== form.element.elements.namedItem('path')) return;
  clearTimeout(typing);
  typing = setTimeout(drawAutomaton, 400);
});
picker.addEventListener('change', () => {
  const example = examples.find(({ view, title }) => view === form.view && title === picker.value);
  if (!example) return;
  open(example.view, new URLSearchParams(example.values));
  if (!info.sources.web) run(true);
});
addEventListener('keydown', (event) => {
  if (event.key === 'Escape') runner.stop();
  if (event.key !== 'Enter' || !(event.ctrlKey || event.metaKey) || event.target instanceof HTMLAnchorElement) return;
  event.preventDefault();
  run(true);
});
addEventListener('hashchange', navigate);
byId('stop').addEventListener('click', () => runner.stop());
byId('copy').addEventListener('click', copyLink);
for (const button of all('[data-download]')) button.addEventListener('click', () => download(runner.result, button.dataset.download ?? ''));
completePrefixes(names);
describeSources();
navigate();
