// Keeps the picture in step with the network, the chosen path, the camera and the window.

import { Camera } from './camera.js';
import { byId, eachFrame, html } from './dom.js';
import { Drawing, headroom, rowHeight } from './drawing.js';
import { layers, tree } from './grouping.js';
import { layOutLayers, layOutTree } from './layout.js';
import { number } from './words.js';

/**
 * @import { Step } from './api.js'
 * @import { Picture } from './grouping.js'
 * @import { Grid } from './layout.js'
 * @import { Result } from './result.js'
 */

/** How many nodes a click takes out of a group. */
const opening = 8;
/** The steps of a longer path are lit only in the witness. */
const mostLit = 200;

export class Graph {
  #box = byId('graph');
  /** @type {Result | undefined} */
  #result;
  /** @type {Step[]} */
  #lit = [];
  #chosen = '';
  /** @type {Map<string, number>} */
  #opened = new Map();
  /** @type {{key: string, picture: Picture, grid: Grid} | undefined} */
  #plan;
  /** It goes up with each change by the user, which does not wait for a stream to slow down. */
  #wishes = 0;
  #notBefore = 0;
  #redraw = eachFrame(() => this.#draw());
  #camera;

  /** @param {(term: string) => void} choose is told of a click on a node */
  constructor(choose) {
    this.#camera = new Camera(this.#box, this.#redraw, (target) => {
      const { term, group } = target.closest('g')?.dataset ?? {};
      if (term) choose(term);
      if (group === undefined) return;
      this.#opened.set(group, (this.#opened.get(group) ?? 0) + opening);
      this.#changed();
    });
    new ResizeObserver(this.#redraw).observe(this.#box);
    matchMedia('(prefers-color-scheme: dark)').addEventListener('change', this.#redraw);
  }

  /** @param {Result} result */
  show(result) {
    if (result !== this.#result) {
      [this.#result, this.#lit, this.#chosen, this.#opened] = [result, [], '', new Map()];
      this.#camera.press('0');
      this.#changed();
    } else if (result.state !== 'running' || performance.now() > this.#notBefore) this.#redraw();
  }

  /** @param {Step[][]} paths */
  light(paths) {
    this.#lit = paths.flat().slice(0, mostLit);
    this.#changed();
  }

  /** @param {string} term */
  ring(term) {
    this.#chosen = term;
    this.#redraw();
  }

  #changed() {
    this.#wishes++;
    this.#redraw();
  }

  #draw() {
    const { clientWidth: width, clientHeight: height } = this.#box;
    if (!this.#result || width === 0) return;
    const began = performance.now();
    const { network, names } = this.#result;
    const { scale, x, y } = this.#camera;
    const rows = Math.max(Math.floor(((height - headroom) * Math.min(scale, 6)) / rowHeight / (network.converging ? 1.4 : 1)), 4);
    const key = [network.version, this.#wishes, rows].join();
    if (this.#plan?.key !== key) {
      const lit = new Set(this.#lit.flatMap((step) => [step.from, step.to]).flatMap((term) => network.nodes.get(term) ?? []));
      const picture = (network.converging ? layers : tree)(network, { rows, lit, opened: this.#opened });
      this.#plan = { key, picture, grid: (network.converging ? layOutLayers : layOutTree)(picture) };
    }
    const style = getComputedStyle(this.#box);
    const theme = (/** @type {string} */ name) => style.getPropertyValue(`--${name}`);
    this.#box.replaceChildren(new Drawing({
      ...this.#plan, converging: network.converging, lit: this.#lit, chosen: this.#chosen, names, theme, view: { width, height, scale, x, y },
    }).element());
    const drawn = this.#plan.picture.marks.filter((mark) => mark.vertex).length;
    byId('legend').replaceChildren(...network.hosts.legend());
    if (drawn < network.nodes.size) byId('legend').append(html('li', {}, `${number(drawn)} of ${number(network.nodes.size)} nodes; the rest are in groups`));
    if (this.#plan.picture.thinned) byId('legend').append(html('li', {}, 'not every link is drawn'));
    // While results stream in, drawing gets a fifth of the time.
    this.#notBefore = performance.now() + Math.max(4 * (performance.now() - began), 100);
  }
}
