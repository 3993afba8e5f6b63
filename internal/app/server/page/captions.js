// Finds room for the texts in a picture, first come first served.

import { svg } from './dom.js';

/**
 * @typedef {{x: number, y: number}} Point
 * @typedef {{size: number, bold?: boolean, colour: string}} Style
 * @typedef {Point & {anchor: 'start' | 'middle' | 'end', room: number}} Spot
 */

const ruler = document.createElement('canvas').getContext('2d');

export class Captions {
  /** @type {{left: number, right: number, y: number, half: number}[]} */
  #taken = [];

  /** @param {string} font @param {string} background */
  constructor(font, background) {
    this.font = font;
    this.background = background;
  }

  /** Keeps later texts off a node. @param {Point} point @param {number} radius */
  avoid({ x, y }, radius) {
    this.#taken.push({ left: x - radius, right: x + radius, y, half: radius });
  }

  /** @param {string} text @param {Omit<Style, 'colour'>} style */
  width(text, { size, bold }) {
    if (!ruler) return text.length * size * 0.6;
    ruler.font = `${bold ? 600 : 400} ${size}px ${this.font}`;
    return ruler.measureText(text).width;
  }

  /** @param {string} whole @param {Style} style @param {number} room */
  #fit(whole, style, room) {
    let [text, length] = [whole.slice(0, 200), Math.min(whole.length, 200)];
    while (length > 3 && this.width(text, style) > room) {
      length = Math.min(length - 1, Math.floor((length * room) / this.width(text, style)));
      text = `${whole.slice(0, Math.max(length, 3)).trimEnd()}…`;
    }
    return text;
  }

  /**
   * Writes a text at the first spot that is free. With none, it is left out, unless it is needed.
   * @param {string} whole @param {Style} style @param {Spot[]} spots @param {boolean} needed
   */
  write(whole, style, spots, needed) {
    const boxes = spots.map((spot) => {
      const text = this.#fit(whole, style, spot.room);
      const width = this.width(text, style);
      const left = spot.x - width * { start: 0, middle: 0.5, end: 1 }[spot.anchor];
      return { text, left, right: left + width, y: spot.y, half: style.size / 2 + 0.5 };
    });
    const free = boxes.find((box) => !this.#taken.some((other) =>
      Math.abs(other.y - box.y) < other.half + box.half - 1 && other.left < box.right + 4 && box.left - 4 < other.right));
    const box = free ?? (needed ? boxes[0] : undefined);
    if (!box) return undefined;
    this.#taken.push(box);
    return svg('text', {
      x: box.left.toFixed(1), y: (box.y + style.size * 0.35).toFixed(1), 'font-size': style.size, 'font-weight': style.bold ? 600 : 400,
      fill: style.colour, stroke: this.background, 'stroke-width': 3.5, 'stroke-linejoin': 'round', 'paint-order': 'stroke',
    }, box.text);
  }
}
