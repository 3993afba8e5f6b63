// Gives each mark of a picture a column and a row. There is no simulation, so the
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

/** Puts marks in columns, so that every line but those that close a cycle leads onward. @param {Picture} picture @returns {Grid} */
export function layOutLayers({ marks, lines }) {
  /** @type {Map<Mark, Line[]>} */
  const leaving = new Map(marks.map((mark) => [mark, []]));
  for (const line of lines) leaving.get(line.from)?.push(line);
  const order = topological(marks, leaving);
  const rank = new Map(order.map((mark, i) => [mark, i]));
  /** @type {Mark[][]} */
  const columns = [];
  for (const mark of order) {
    (columns[mark.column] ??= []).push(mark);
    for (const { to } of leaving.get(mark) ?? []) {
      if ((rank.get(to) ?? 0) > (rank.get(mark) ?? 0)) to.column = Math.max(to.column, mark.column + 1);
    }
  }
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
      return (leaving.get(mark) ?? []).filter((line) => line.to.column > column).map((line) => ({ line, row }));
    });
  });
  return { columns: Math.max(columns.length, 1), rows };
}

/** Returns the reverse of the order in which a depth-first search leaves the marks. @param {Mark[]} marks @param {Map<Mark, Line[]>} leaving */
function topological(marks, leaving) {
  const left = [];
  const seen = new Set();
  for (const root of marks) {
    const stack = seen.has(root) ? [] : [{ mark: root, i: 0 }];
    seen.add(root);
    for (let top = stack.at(-1); top; top = stack.at(-1)) {
      const next = leaving.get(top.mark)?.at(-++top.i)?.to;
      if (!next) {
        left.push(top.mark);
        stack.pop();
      } else if (!seen.has(next)) {
        seen.add(next);
        stack.push({ mark: next, i: 0 });
      }
    }
  }
  return left.toReversed();
}
