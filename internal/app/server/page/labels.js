// Writes labels on a canvas, first come first served, leaving out those that have no room.

/** @import { Point } from './graph.js' */

export class Labels {
  /** @type {{left: number, right: number, y: number}[]} */
  #written = [];
  /** @type {Point[]} */
  #nodes = [];

  /** @param {CanvasRenderingContext2D} pen @param {number} width @param {number} height @param {string} background */
  constructor(pen, width, height, background) {
    this.pen = pen;
    this.width = width;
    this.height = height;
    this.background = background;
  }

  /** @param {Point} point */
  inView({ x, y }) {
    return x >= 0 && x <= this.width && y >= 0 && y <= this.height;
  }

  /** Keeps later labels off a node. @param {Point} point */
  avoid(point) {
    this.#nodes.push(point);
  }

  /** @param {string} text @param {Point} point @param {string[]} sides to try in turn: left, right, above or below */
  write(text, point, sides) {
    const { pen } = this;
    const length = pen.measureText(text).width;
    for (const side of sides) {
      const left = point.x + ({ left: -10 - length, right: 10 }[side] ?? -length / 2);
      const box = { left, right: left + length, y: point.y + ({ above: -14, below: 15 }[side] ?? 0) };
      // A label above or below must be nearer to its own node than to any other.
      const reach = box.y === point.y ? 8 : 20;
      const clashes = this.#written.some((other) => Math.abs(other.y - box.y) < 13 && other.left < box.right + 6 && left - 6 < other.right) ||
        this.#nodes.some((node) => node !== point && Math.abs(node.y - box.y) < reach && node.x > left - 8 && node.x < box.right + 8);
      if (clashes || left < 2 || box.right > this.width - 2) continue;
      this.#written.push(box);
      [pen.textBaseline, pen.lineJoin, pen.lineWidth, pen.strokeStyle] = ['middle', 'round', 4, this.background];
      pen.strokeText(text, left, box.y);
      pen.fillText(text, left, box.y);
      return;
    }
  }
}
