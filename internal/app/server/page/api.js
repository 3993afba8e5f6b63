// Calls to the server, and the shapes that it answers in. Terms are strings in N-Triples syntax.

/**
 * @typedef {{from: string, predicate: string, inverse?: boolean, to: string, source: string}} Step
 * @typedef {{node: string, url: string, reason: string, detail: string}} Gap
 * @typedef {{kind: string, count: number, detail?: string}} Note
 * @typedef {{answers: number, requests: number, documents: number, gap_count: number, elapsed_ms: number}} Counts
 * @typedef {Counts & {in_flight: number, held: number, waiting_for: string}} Progress
 * @typedef {Counts & {cache_hits: number, complete: boolean, stopped_by: string, gaps: Gap[], notes: Note[],
 *   explanation?: string, error?: string}} Report
 * @typedef {Report & {algorithm: string, workers: number, mean_length: number, curve: number[][]}} Trial
 * @typedef {{workers: number, requests: string[], time: string[]}} Dominant
 * @typedef {{id: number, op: string, args?: number[]} & Step} Expression
 * @typedef {{answer: string, length: number, shortest: boolean, path: Step[], paths: Step[][], boolean: boolean,
 *   bindings: Record<string, string>, variables: string[], expression: number, progress: Progress, gap: Gap,
 *   report: Report, dominant: Dominant, labels: Record<string, string>, cost: number, hub: string, tests: Passed[]} & Expression & Trial} Members
 * @typedef {Partial<Members>} Line
 * @typedef {{after: number, node: string, test: string, path: Step[]}} Passed
 * @typedef {{node: string, label: string, description: string, exact: boolean}} Match
 * @typedef {{predicate: string, label: string, inverse: boolean, count: number, more: boolean, examples: string[]}} Link
 * @typedef {{node: string, label: string, description: string, types: string[], links: Link[], labels: Record<string, string>}} Description
 * @typedef {{predicates: string[], negated: boolean, inverse: boolean, to: number}} Transition
 * @typedef {{id: number, accepting: boolean, distance: number, transitions: Transition[], tests?: {test: string, to: number}[]}} State
 * @typedef {{version: string, sources: {demo: boolean, web: boolean, files: number, endpoints: number},
 *   limits: Record<string, number>, prefixes: Record<string, string>,
 *   queries: {name: string, title: string, query: string}[]}} Info
 */

/** A request that the server turned down. */
export class Refusal extends Error {
  /** @param {{error: string, parameter?: string, offset?: number}} body */
  constructor(body) {
    super(body.error);
    this.parameter = body.parameter;
    this.offset = body.offset;
  }
}

/** @param {string} route @param {RequestInit} options */
async function call(route, options) {
  // Relative to the page, so that a proxy can put the server under a path.
  const response = await fetch(new URL(route, location.origin + location.pathname), options);
  if (!response.ok) {
    throw new Refusal(await response.json().catch(() => ({ error: `The server answered with HTTP ${response.status}.` })));
  }
  return response;
}

/** @returns {Promise<Info>} */
export async function fetchInfo() {
  return (await call('api/info', {})).json();
}

/** @returns {Promise<{kind: string, node: string, predicate: string, other: string}[]>} */
export async function fetchSeeds() {
  return (await call('page/seeds.json', {})).json();
}

/** @param {string} path @param {AbortSignal} signal @returns {Promise<State[]>} */
export async function explain(path, signal) {
  return (await (await call('api/explain', { method: 'POST', body: new URLSearchParams({ path }), signal })).json()).states;
}

/**
 * Calls each with the lines of a response, as they come.
 * @param {string} route @param {URLSearchParams} body @param {AbortSignal} signal @param {(line: Line) => void} each
 */
export async function stream(route, body, signal, each) {
  const response = await call(`api/${route}`, { method: 'POST', body, signal });
  const reader = response.body?.pipeThrough(new TextDecoderStream()).getReader();
  let rest = '';
  let rested = performance.now();
  for (let chunk = await reader?.read(); chunk && !chunk.done; chunk = await reader?.read()) {
    const lines = (rest + chunk.value).split('\n');
    rest = lines.pop() ?? '';
    for (const line of lines) {
      signal.throwIfAborted();
      each(JSON.parse(line));
      // A local graph answers faster than the page can read. Clicks and drawing need their turn.
      if (performance.now() - rested > 12 && !document.hidden) {
        await new Promise((resume) => setTimeout(resume));
        rested = performance.now();
      }
    }
  }
}

/**
 * Returns the results of a short run, with its report. A run that fails is an error.
 * @template T @param {string} route @param {string[][]} pairs @param {AbortSignal} signal
 * @returns {Promise<{results: T[], report: Report}>}
 */
async function gather(route, pairs, signal) {
  /** @type {Line[]} */
  const lines = [];
  await stream(route, new URLSearchParams(pairs), signal, (line) => lines.push(line));
  const report = lines.pop()?.report;
  if (!report || report.error) throw new Error(report?.error ?? 'the response ended before its report');
  return { results: /** @type {T[]} */ (lines.filter((line) => !line.progress && !line.gap)), report };
}

/**
 * @param {string} text @param {string} service where the sources are the Web @param {string} language @param {AbortSignal} signal
 * @returns {Promise<{results: Match[], report: Report}>}
 */
export function findNodes(text, service, language, signal) {
  return gather('find', [['text', text], ['in', service], ['language', language], ['limit', '8']], signal);
}

/** @param {string} node @param {string} language @param {AbortSignal} signal @returns {Promise<{results: Description[], report: Report}>} */
export function describe(node, language, signal) {
  return gather('describe', [['node', node], ['language', language]], signal);
}

/** @param {string[]} nodes @param {string} language @returns {Promise<Record<string, string>>} */
export async function fetchLabels(nodes, language) {
  /** @type {{results: Line[]}} */
  const { results } = await gather('labels', [...nodes.map((node) => ['node', node]), ['language', language]], AbortSignal.timeout(60_000));
  return results[0]?.labels ?? {};
}
