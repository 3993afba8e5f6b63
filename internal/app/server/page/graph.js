// Draws the network on a canvas, with the chosen result's path lit up.

import { Camera } from './camera.js';
import { byId, eachFrame, find, html } from './dom.js';
import { colours } from './hosts.js';
import { Labels } from './labels.js';
import { layOut } from './layout.js';
import { Network } from './network.js';
import { isLiteral, nickname } from './terms.js';
import { clip, number } from './words.js';

/**
 * @import { Step } from './api.js'
 * @import { Vertex } from './network.js'
 * @typedef {{x: number, y: number}} Point
 */

/** Up to this many nodes glide to their places. More would make the frames slow. */
const mostGliding = 600;

export class Graph {
  #canvas = find('#graph', HTMLCanvasElement);
  #network = new Network(false);
  #round = false;
  /** @type {Step[]} */
  #lit = [];
  /** @type {Map<Vertex, Point>} Where each node was last drawn, in pixels. */
  #points = new Map();
  /** @type {(place: Point) => Point} Finds a place of the layout on the canvas. */
  #project = (place) => place;
  #calm = matchMedia('(prefers-reduced-motion: reduce)');
  #redraw = eachFrame(() => this.#draw());
  #camera;

  /** @param {(item: number) => void} choose is told of a click on a result's node */
  constructor(choose) {
    this.#camera = new Camera(this.#canvas, this.#redraw, (x, y) => {
      const node = this.#nearest(x, y);
      if (node && node.item >= 0) choose(node.item);
    });
    this.#canvas.addEventListener('pointermove', (event) => {
      const node = this.#nearest(event.offsetX, event.offsetY);
      this.#canvas.title = clip(node?.term ?? '', 300);
      this.#canvas.style.cursor = node && node.item >= 0 ? 'pointer' : '';
    });
    new ResizeObserver(this.#redraw).observe(this.#canvas);
    matchMedia('(prefers-color-scheme: dark)').addEventListener('change', this.#redraw);
  }

  /** @param {Network} network */
  show(network) {
    if (network !== this.#network) {
      [this.#network, this.#lit] = [network, []];
      this.#camera.press('0');
    } else if (network.changed) this.#redraw();
    byId('legend').replaceChildren(...network.hosts.legend());
    if (network.full) byId('legend').append(html('li', {}, `Only ${number(network.nodes.size)} nodes are drawn; the list has every result.`));
  }

  /** @param {Step[][]} paths */
  light(paths) {
    this.#lit = paths.flat();
    if (this.#lit.length <= mostGliding) this.#network.addPath(this.#lit, true);
    this.#redraw();
  }

  /** @param {number} x @param {number} y */
  #nearest(x, y) {
    let [best, least] = [/** @type {Vertex | undefined} */ (undefined), 14];
    for (const [node, point] of this.#points) {
      const distance = Math.hypot(point.x - x, point.y - y);
      if (distance < least) [best, least] = [node, distance];
    }
    return best;
  }

  /** Moves each node a step towards its place, and finds it on the canvas. @param {number} width @param {number} height */
  #advance(width, height) {
    const network = this.#network;
    if (network.changed) [this.#round, network.changed] = [layOut(network), false];
    const share = this.#calm.matches || network.nodes.size > mostGliding ? 1 : 0.22;
    const margin = Math.min(width / 6, 110);
    // A tree that grows to the right has the labels of its leaves there.
    const shift = this.#round || network.converging ? 0 : -margin / 8;
    const { scale, x, y } = this.#camera;
    this.#project = (place) => ({
      x: width / 2 + shift + x + place.x * scale * (width / 2 - margin),
      y: height / 2 + 10 + y + place.y * scale * (height / 2 - 42),
    });
    this.#points.clear();
    for (const node of network.nodes.values()) {
      const at = (node.at ??= { ...(node.parent?.at ?? node.place) });
      const [dx, dy] = [node.place.x - at.x, node.place.y - at.y];
      const near = Math.hypot(dx, dy) * scale < 0.002;
      at.x += near ? dx : dx * share;
      at.y += near ? dy : dy * share;
      if (!near && share < 1) this.#redraw();
      this.#points.set(node, this.#project(at));
    }
  }

  #draw() {
    const { clientWidth: width, clientHeight: height } = this.#canvas;
    [this.#canvas.width, this.#canvas.height] = [width * devicePixelRatio, height * devicePixelRatio];
    const pen = this.#canvas.getContext('2d');
    if (!pen) return;
    pen.scale(devicePixelRatio, devicePixelRatio);
    this.#advance(width, height);
    const style = getComputedStyle(this.#canvas);
    const theme = (/** @type {string} */ name) => style.getPropertyValue(`--${name}`);
    const lit = new Set(this.#lit.flatMap((step) => [step.from, step.to]).flatMap((term) => this.#network.nodes.get(term) ?? []));

    pen.strokeStyle = theme('edge');
    pen.globalAlpha = 0.8;
    for (const node of this.#points.keys()) {
      for (const next of node.next) line(pen, this.#course(node, next));
    }
    [pen.globalAlpha, pen.strokeStyle, pen.fillStyle, pen.lineWidth] = [1, theme('ink'), theme('ink'), 2];
    for (const step of this.#lit) {
      const [from, to] = [step.from, step.to].map((term) => this.#network.nodes.get(term));
      if (!from || !to) continue;
      const course = this.#course(from, to);
      line(pen, course);
      arrowhead(pen, step.inverse ? course.toReversed() : course);
    }

    const palette = Array.from({ length: colours }, (_, i) => theme(`host-${i}`));
    const size = Math.min(Math.max(60 * Math.sqrt(this.#camera.scale / this.#points.size), 1.6), 4.5);
    for (const [node, point] of this.#points) {
      pen.fillStyle = palette[node.colour];
      disc(pen, node, point, node.item >= 0 ? size : size * 0.65);
    }
    const labels = new Labels(pen, width, height, theme('panel'));
    [pen.font, pen.strokeStyle] = [`600 12px ${theme('sans')}`, theme('ink')];
    for (const node of lit) {
      pen.fillStyle = palette[node.colour];
      labels.avoid(disc(pen, node, this.#points.get(node) ?? node.place, 6));
      pen.stroke();
    }
    pen.fillStyle = theme('ink');
    for (const node of [...lit].toReversed()) this.#label(labels, node);
    [pen.font, pen.fillStyle] = [`11px ${theme('sans')}`, theme('soft')];
    const others = [...this.#points].filter(([node, point]) => !lit.has(node) && labels.inView(point));
    // Where the nodes are dense, the few labels that fit would only hide them.
    if (others.length > mostGliding / 2) return;
    for (const [, point] of others) labels.avoid(point);
    for (const [node] of others.toSorted(([a], [b]) => Number(b.item >= 0) - Number(a.item >= 0))) this.#label(labels, node);
  }

  /** Returns the points that an edge runs through. @param {Vertex} from @param {Vertex} to */
  #course(from, to) {
    return [from.at ?? from.place, ...to.bends.filter((bend) => bend.y > from.place.y), to.at ?? to.place].map(this.#project);
  }

  /** @param {Labels} labels @param {Vertex} node */
  #label(labels, node) {
    const point = this.#points.get(node);
    // A label keeps off the node's edges where it can.
    let sides = node.place.x < 0 ? 'left right above below' : 'right left above below';
    if (!this.#round && !this.#network.converging) {
      sides = node.parent ? 'right above below left' : 'left above below right';
      if (node.parent && node.next.length > 0) sides = node.place.y > node.parent.place.y ? 'below above right left' : 'above below right left';
    }
    if (point) labels.write(clip(nickname(node.term), 28), point, sides.split(' '));
  }
}

/** @param {CanvasRenderingContext2D} pen @param {Point[]} course */
function line(pen, course) {
  pen.beginPath();
  for (const { x, y } of course) pen.lineTo(x, y);
  pen.stroke();
}

/** Marks an edge with the direction of its triple. @param {CanvasRenderingContext2D} pen @param {Point[]} course */
function arrowhead(pen, [from, to]) {
  const angle = Math.atan2(to.y - from.y, to.x - from.x);
  pen.beginPath();
  for (const turn of [0, 2.3, -2.3]) {
    pen.lineTo((from.x + to.x) / 2 + 5.5 * Math.cos(angle + turn), (from.y + to.y) / 2 + 5.5 * Math.sin(angle + turn));
  }
  pen.fill();
}

/** @param {CanvasRenderingContext2D} pen @param {Vertex} node @param {Point} at @param {number} radius */
function disc(pen, node, at, radius) {
  pen.beginPath();
  if (isLiteral(node.term)) pen.rect(at.x - radius * 0.85, at.y - radius * 0.85, radius * 1.7, radius * 1.7);
  else pen.arc(at.x, at.y, radius, 0, 2 * Math.PI);
  pen.fill();
  return at;
}
