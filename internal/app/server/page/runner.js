// Runs one question at a time, and keeps the panels in step with its result.

import { Refusal, stream } from './api.js';
import { showComparison } from './chart.js';
import { byId, eachFrame, find } from './dom.js';
import { Graph } from './graph.js';
import { List } from './list.js';
import { Result } from './result.js';
import { showCaveats, showStatus } from './status.js';
import { Names } from './terms.js';
import { clearWitness, showWitness } from './witness.js';

/** A local graph can give results until the browser runs out of memory. */
const mostLines = 200_000;

export class Runner {
  result = new Result('query', new Names({}));
  #abort = new AbortController();
  #graph = new Graph((item) => this.#list.choose(item));
  /** @type {List} */
  #list = new List((item) => {
    showWitness(this.result, item);
    this.#graph.light(item.paths());
  });
  /** What the caveats and the charts last showed. Building them anew would lose a selection or a click. */
  #shown = '';
  #refresh = eachFrame(() => this.#show());

  constructor() {
    addEventListener('resize', () => showComparison(this.result));
  }

  stop() {
    this.#abort.abort();
  }

  /** Drops the run and its result. @param {string} route @param {Names} names */
  reset(route, names) {
    this.stop();
    [this.result, this.#abort, this.#shown] = [new Result(route, names), new AbortController(), ''];
    clearWitness();
    this.#refresh();
  }

  /**
   * @param {string} route @param {URLSearchParams} body @param {Names} names
   * @returns {Promise<Refusal | undefined>} why the server would not run it
   */
  async run(route, body, names) {
    this.reset(route, names);
    const { result } = this;
    const { signal } = this.#abort;
    result.state = 'running';
    this.#show();
    try {
      await stream(route, body, signal, (line) => {
        result.take(line);
        if (result.lines.length === mostLines) this.stop();
        this.#refresh();
      });
      if (!result.report) throw new Error('it ended before the report');
      result.state = 'ended';
    } catch (error) {
      if (signal.aborted) result.state = result.lines.length < mostLines ? 'stopped' : 'full';
      else if (error instanceof Refusal) {
        result.state = 'idle';
        return error;
      } else [result.state, result.trouble] = ['broken', `The connection to the server failed, so what is shown may be partial (${error}).`];
    } finally {
      this.#refresh();
    }
    return undefined;
  }

  #show() {
    const { result } = this;
    const stop = find('#stop', HTMLButtonElement);
    if (result.state !== 'running' && document.activeElement === stop) byId('run').focus();
    stop.disabled = result.state !== 'running';
    showStatus(result);
    const key = [result.state, result.gaps.length, result.trials.length, result.dominant.length].join();
    if (key !== this.#shown) {
      this.#shown = key;
      showCaveats(result);
      showComparison(result);
    }
    this.#graph.show(result.network);
    this.#list.show(result);
    if (this.#list.chosen < 0) this.#list.choose(0);
  }
}
