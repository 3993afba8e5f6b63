// Places the marks of a picture in columns and rows. There is no simulation, so the
// picture is quick, steady, and the same for the same result.

/**
 * @import { Line, Mark, Picture } from './grouping.js'
 * @typedef {{columns: number, rows: number}} Grid
 */

/** Gives each subtree room in proportion to its leaves. @param {Picture} picture whose marks come after their parents @returns {Grid} */
export function layOutTree({ marks }) {
  /** @type {Map<Mark | undefined, number>} */
  const leaves = new Map();
  for (const mark of marks.toReversed()) {
    leaves.set(mark, leaves.get(mark) ?? 1);
    leaves.set(mark.parent, (leaves.get(mark.parent) ?? 0) + (leaves.get(mark) ?? 1));
  }
  const rows = leaves.get(undefined) ?? 1;
  /** @type {Map<Mark | undefined, number>} */
  const used = new Map();
  for (const mark of marks) {
    const first = used.get(mark.parent) ?? 0;
    const width = leaves.get(mark) ?? 1;
    used.set(mark.parent, first + width).set(mark, first);
    [mark.column, mark.row] = [mark.parent ? mark.parent.column + 1 : 0, (first + width / 2) / rows];
  }
  return { columns: 1 + Math.max(0, ...marks.map((mark) => mark.column)), rows };
}

/** Orders the marks in each column so that few lines cross. @param {Picture} picture whose marks have their columns @returns {Grid} */
export function layOutLayers({ marks, lines }) {
  /** @type {Mark[][]} */
  const columns = [];
  for (const mark of marks) (columns[mark.column] ??= []).push(mark);
  // Lines that skip a column share a row in it and bend there, or they could seem to touch a node that they pass.
  /** @type {{line: Line, row: number}[]} */
  let passing = [];
  let rows = 1;
  columns.forEach((here, column) => {
    const entries = new Map(here.map((mark) => [mark, /** @type {typeof passing} */ ([])]));
    for (const entry of passing) entries.set(entry.line.to, [...(entries.get(entry.line.to) ?? []), entry]);
    const pull = (/** @type {[Mark, typeof passing]} */ [mark, arriving]) =>
      Number(Boolean(mark.group)) + arriving.reduce((sum, { row }) => sum + row / arriving.length, 0);
    const sorted = [...entries].toSorted((a, b) => pull(a) - pull(b));
    rows = Math.max(rows, sorted.length);
    passing = sorted.flatMap(([mark, arriving], i) => {
      const row = (i + 0.5) / sorted.length;
      if (mark.column > column) {
        for (const { line } of arriving) line.bends.push({ column, row });
        return arriving.map(({ line }) => ({ line, row }));
      }
      mark.row = row;
      return lines.filter((line) => line.from === mark && line.to.column > column).map((line) => ({ line, row }));
    });
  });
  return { columns: Math.max(columns.length, 1), rows };
}
