// Wires the page together. The fragment of the URL is the question: #view?name=value&...

import { Refusal, explain, fetchInfo } from './api.js';
import { clearAutomaton, showAutomaton } from './automaton.js';
import { all, byId, find, html, message } from './dom.js';
import { download } from './downloads.js';
import { examplesFor } from './examples.js';
import { Form } from './form.js';
import { Runner } from './runner.js';
import { Names } from './terms.js';
import { count } from './words.js';

const info = await fetchInfo().catch((error) => {
  find('main', HTMLElement).replaceChildren(message(`The server cannot be reached: ${error.message}`));
  throw error;
});
const examples = examplesFor(info);
const picker = find('#examples', HTMLSelectElement);
const form = new Form(info.limits);
const runner = new Runner();
/** @type {Map<string, URLSearchParams>} What was last in the form, for each view. */
const drafts = new Map();
let explaining = new AbortController();
let typing = 0;

function names() {
  return new Names(info.prefixes, form.values().get('query') ?? '');
}

/** @param {boolean} remember makes the question a step in the browser's history */
async function run(remember) {
  const fragment = `#${form.view}?${form.values()}`;
  if (fragment !== location.hash) history[remember ? 'pushState' : 'replaceState'](null, '', fragment);
  form.clearFault();
  const { route, body } = form.request();
  const refusal = await runner.run(route, body, names());
  if (refusal) form.showFault(refusal, true);
}

async function drawAutomaton() {
  explaining.abort();
  explaining = new AbortController();
  const { signal } = explaining;
  const path = form.values().get('path');
  try {
    if (path) showAutomaton(await explain(path, signal), names());
    else clearAutomaton('Type a property path to see its automaton.');
    form.clearFault('path');
  } catch (error) {
    if (signal.aborted) return;
    const faulty = error instanceof Refusal && error.parameter === 'path';
    if (faulty) form.showFault(error, false);
    clearAutomaton(faulty ? 'The path has a fault.' : `There is no automaton to show (${error}).`);
  }
}

/** @param {string} view @param {URLSearchParams} values */
function open(view, values) {
  form.fill(view, values);
  for (const tab of all('nav a')) tab.ariaCurrent = tab.getAttribute('href') === `#${view}` ? 'page' : null;
  const own = examples.filter((example) => example.view === view);
  picker.replaceChildren(html('option', { value: '' }, 'Pick an example…'), ...own.map(({ title }) => html('option', { value: title }, `Example: ${title}`)));
  picker.value = own.find((example) => Object.entries(example.values).every(([name, value]) => (values.get(name) ?? '') === value))?.title ?? '';
  picker.hidden = own.length === 0;
  runner.reset(form.request().route, names());
  drawAutomaton();
}

/** A URL with a question runs it. Otherwise only the sample web, which costs nobody anything, is asked unbidden. */
function navigate() {
  if (form.values().size > 0) drafts.set(form.view, form.values());
  const [, wanted, question] = /^#?([^?]*)\??(.*)$/s.exec(location.hash) ?? [];
  const home = info.sources.demo || info.sources.web || info.sources.endpoints > 0 ? 'query' : 'sparql';
  const view = all('nav a').some((tab) => tab.getAttribute('href') === `#${wanted}`) ? wanted : home;
  const example = examples.find((candidate) => candidate.view === view);
  open(view, question ? new URLSearchParams(question) : (drafts.get(view) ?? new URLSearchParams(example?.values)));
  if (question || info.sources.demo) run(false);
}

function describeSources() {
  const { demo, web, files, endpoints } = info.sources;
  const parts = [demo && 'the sample web', web && 'the live Web', files && count(files, 'local file'), endpoints && count(endpoints, 'endpoint')];
  byId('sources').textContent = `Reading ${parts.filter(Boolean).join(' and ')}`;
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
describeSources();
navigate();
