// Pans and zooms the picture, by pointer, wheel, buttons and keys.

import { all } from './dom.js';

/** @type {Record<string, number[] | undefined>} */
const arrows = { ArrowLeft: [40, 0], ArrowRight: [-40, 0], ArrowUp: [0, 40], ArrowDown: [0, -40] };

export class Camera {
  scale = 1;
  /** Where the middle of the picture is, in pixels from the middle of the canvas. */
  x = 0;
  y = 0;
  #moved;

  /** @param {HTMLElement} canvas @param {() => void} moved @param {(target: Element) => void} clicked */
  constructor(canvas, moved, clicked) {
    this.#moved = moved;
    /** @type {{x: number, y: number, distance: number, target: EventTarget | null} | undefined} */
    let drag;
    canvas.addEventListener('pointerdown', (event) => {
      drag = { x: event.clientX, y: event.clientY, distance: 0, target: event.target };
      canvas.setPointerCapture(event.pointerId);
    });
    canvas.addEventListener('pointermove', (event) => {
      if (!drag) return;
      const [dx, dy] = [event.clientX - drag.x, event.clientY - drag.y];
      drag = { ...drag, x: event.clientX, y: event.clientY, distance: drag.distance + Math.hypot(dx, dy) };
      if (drag.distance >= 5) this.#pan(dx, dy);
    });
    canvas.addEventListener('pointerup', () => {
      if (drag && drag.distance < 5 && drag.target instanceof Element) clicked(drag.target);
      drag = undefined;
    });
    canvas.addEventListener('pointercancel', () => (drag = undefined));
    canvas.addEventListener('wheel', (event) => {
      event.preventDefault();
      const factor = Math.exp(-Math.sign(event.deltaY) * Math.min(Math.abs(event.deltaY) / 100, 0.25));
      const box = canvas.getBoundingClientRect();
      this.#zoom(factor, event.clientX - box.x - box.width / 2, event.clientY - box.y - box.height / 2);
    }, { passive: false });
    canvas.addEventListener('keydown', (event) => {
      if (!event.ctrlKey && !event.metaKey && !event.altKey && this.press(event.key)) event.preventDefault();
    });
    for (const button of all('[data-zoom]')) button.addEventListener('click', () => this.press(button.dataset.zoom ?? ''));
  }

  /** @param {string} key @returns {boolean} whether the key means anything */
  press(key) {
    const arrow = arrows[key];
    if (arrow) this.#pan(arrow[0], arrow[1]);
    else if (key === '+' || key === '=') this.#zoom(1.5, 0, 0);
    else if (key === '-') this.#zoom(1 / 1.5, 0, 0);
    else if (key === '0') {
      this.scale = 1;
      this.#pan(-this.x, -this.y);
    } else return false;
    return true;
  }

  /** @param {number} dx @param {number} dy */
  #pan(dx, dy) {
    this.x += dx;
    this.y += dy;
    this.#moved();
  }

  /** Keeps the point x, y where it is. @param {number} factor @param {number} x @param {number} y */
  #zoom(factor, x, y) {
    const scale = Math.min(Math.max(this.scale * factor, 0.5), 20);
    const growth = scale / this.scale - 1;
    this.scale = scale;
    this.#pan((this.x - x) * growth, (this.y - y) * growth);
  }
}
