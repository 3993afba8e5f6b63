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
 *   report: Report, dominant: Dominant} & Expression & Trial} Members
 * @typedef {Partial<Members>} Line
 * @typedef {{predicates: string[], negated: boolean, inverse: boolean, to: number}} Transition
 * @typedef {{id: number, accepting: boolean, distance: number, transitions: Transition[]}} State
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
  const response = await fetch(new URL(`api/${route}`, location.origin + location.pathname), options);
  if (!response.ok) {
    throw new Refusal(await response.json().catch(() => ({ error: `The server answered with HTTP ${response.status}.` })));
  }
  return response;
}

/** @returns {Promise<Info>} */
export async function fetchInfo() {
  return (await call('info', {})).json();
}

/** @param {string} path @param {AbortSignal} signal @returns {Promise<State[]>} */
export async function explain(path, signal) {
  return (await (await call('explain', { method: 'POST', body: new URLSearchParams({ path }), signal })).json()).states;
}

/**
 * Calls each with the lines of a response, as they come.
 * @param {string} route @param {URLSearchParams} body @param {AbortSignal} signal @param {(line: Line) => void} each
 */
export async function stream(route, body, signal, each) {
  const response = await call(route, { method: 'POST', body, signal });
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
