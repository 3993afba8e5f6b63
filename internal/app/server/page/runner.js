// Runs one question at a time, and keeps the panels in step with its result.

import { About } from './about.js';
import { Refusal, stream } from './api.js';
import { showComparison } from './chart.js';
import { byId, eachFrame, find } from './dom.js';
import { Explorer } from './explore.js';
import { Graph } from './graph.js';
import { List } from './list.js';
import { Result } from './result.js';
import { showCaveats, showStatus } from './status.js';
import { clearWitness, showWitness } from './witness.js';

/**
 * @import { Go } from './explore.js'
 * @import { Names } from './terms.js'
 */

/** A local graph can give results until the browser runs out of memory. */
const mostLines = 200_000;

export class Runner {
  #abort = new AbortController();
  #graph = new Graph((term) => {
    const item = this.result.items[this.result.network.nodes.get(term)?.item ?? -1];
    if (item && !this.result.network.converging) this.#list.choose(item, term);
    else this.choose(term);
  });
  /** @type {List} */
  #list = new List((item, term) => {
    showWitness(this.result, item, {
      choose: (node) => this.choose(node), leaveOut: this.result.network.converging ? (node) => this.#explorer.leaveOut(node) : undefined,
    });
    this.#graph.light(item.paths());
    if (term) this.choose(term);
  });
  /** What the caveats and the charts last showed. Building them anew would lose a selection or a click. */
  #shown = '';
  #refresh = eachFrame(() => this.#show());
  #explorer;
  #about;

  /** @param {Names} names @param {Go} go */
  constructor(names, go) {
    /** @type {Result} */
    this.result = new Result('query', names);
    this.#explorer = new Explorer(names, () => this.result, go);
    this.#about = new About(names, this.#explorer);
    addEventListener('resize', () => showComparison(this.result));
  }

  /** Says what is known of a node. @param {string} term */
  choose(term) {
    this.#about.show(term);
    this.#graph.ring(term);
  }

  stop() {
    this.#abort.abort();
  }

  /** Drops the run and its result. @param {string} route @param {URLSearchParams} question as the form has it */
  reset(route, question) {
    this.stop();
    [this.result, this.#abort, this.#shown] = [new Result(route, this.result.names, question), new AbortController(), ''];
    clearWitness();
    this.#about.clear();
    this.#refresh();
  }

  /**
   * @param {string} route @param {URLSearchParams} body @param {URLSearchParams} question
   * @returns {Promise<Refusal | undefined>} why the server would not run it
   */
  async run(route, body, question) {
    this.reset(route, question);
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
      showCaveats(result, this.#explorer.advice());
      showComparison(result);
    }
    this.#graph.show(result);
    this.#list.show(result);
    if (!this.#list.chosen && result.items.length > 0) this.#list.choose(result.items[0]);
  }
}
