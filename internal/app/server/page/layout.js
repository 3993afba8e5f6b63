// Places the nodes of a network in the square from -1 to 1. There is no simulation,
// so the picture is quick, steady, and the same for the same result.

/** @import { Network, Vertex } from './network.js' */

/** A tree with more leaves than this is wrapped round its root. */
const mostRows = 24;

/** @param {Network} network @returns {boolean} whether the picture is round */
export function layOut(network) {
  const nodes = [...network.nodes.values()];
  if (!network.converging) return tree(nodes);
  layers(nodes);
  return false;
}

/** Gives each subtree room in proportion to its leaves. @param {Vertex[]} nodes each after its parent */
function tree(nodes) {
  /** @type {Map<Vertex | undefined, number>} */
  const leaves = new Map();
  for (const node of nodes.toReversed()) {
    leaves.set(node, leaves.get(node) ?? 1);
    leaves.set(node.parent, (leaves.get(node.parent) ?? 0) + (leaves.get(node) ?? 1));
  }
  const total = leaves.get(undefined) ?? 1;
  const roots = nodes.filter((node) => !node.parent).length;
  const round = total > mostRows;
  /** @type {Map<Vertex | undefined, number>} */
  const used = new Map();
  /** @type {number[]} How many nodes there are at each depth. */
  const crowds = [];
  for (const node of nodes) {
    const first = used.get(node.parent) ?? 0;
    const width = leaves.get(node) ?? 1;
    used.set(node.parent, first + width).set(node, first);
    node.place = { x: node.parent ? node.parent.place.x + 1 : Number(round && roots > 1), y: (first + width / 2) / total };
    crowds[node.place.x] = (crowds[node.place.x] ?? 0) + 1;
  }
  // A crowded ring gets more room than the others, so that one long tail does not squeeze the rest.
  const radii = [0];
  const least = Math.cbrt(Math.max(...crowds)) / 3;
  for (let depth = 1; depth < crowds.length; depth++) radii.push(radii[depth - 1] + (round ? Math.max(Math.cbrt(crowds[depth]), least) : 1));
  for (const node of nodes) {
    const { x: depth, y: share } = node.place;
    const [radius, angle] = [radii[depth] / Math.max(radii[radii.length - 1], 1), 2 * Math.PI * share];
    node.place = round
      ? { x: radius * Math.sin(angle), y: -radius * Math.cos(angle) }
      : { x: 2 * radius - 1, y: 2 * share - 1 };
  }
  if (round) stretch(nodes);
  return round;
}

/** Makes the nodes fill the square. @param {Vertex[]} nodes */
function stretch(nodes) {
  for (const axis of /** @type {const} */ (['x', 'y'])) {
    const values = nodes.map((node) => node.place[axis]);
    const [least, most] = [Math.min(...values), Math.max(...values)];
    for (const { place } of nodes) place[axis] = (2 * (place[axis] - least)) / (most - least) - 1;
  }
}

/** Puts nodes in layers from top to bottom, so that every edge but those that close a cycle leads down. @param {Vertex[]} nodes */
function layers(nodes) {
  const order = topological(nodes);
  const rank = new Map(order.map((node, i) => [node, i]));
  /** @type {Map<Vertex, number>} */
  const depths = new Map();
  /** @type {Vertex[][]} */
  const rows = [];
  for (const node of order) {
    const depth = depths.get(node) ?? 0;
    (rows[depth] ??= []).push(node);
    node.bends = [];
    for (const next of node.next) {
      if ((rank.get(next) ?? 0) > (rank.get(node) ?? 0)) depths.set(next, Math.max(depths.get(next) ?? 0, depth + 1));
    }
  }
  // An edge that skips layers takes a place in each and bends there, or it could seem to touch a node that it passes.
  /** @type {{node: Vertex, pull: number[]}[]} */
  let passing = [];
  rows.forEach((row, depth) => {
    const entries = new Map(row.map((node) => [node, { node, pull: /** @type {number[]} */ ([]) }]));
    for (const { node, pull } of passing) entries.set(node, { node, pull: [...(entries.get(node)?.pull ?? []), mean(pull)] });
    const sorted = [...entries.values()].toSorted((a, b) => mean(a.pull) - mean(b.pull));
    passing = sorted.flatMap(({ node }, i) => {
      const x = (2 * i + 1) / sorted.length - 1;
      const place = { x, y: rows.length > 1 ? (2 * depth) / (rows.length - 1) - 1 : 0 };
      if ((depths.get(node) ?? 0) > depth) {
        node.bends.push(place);
        return [{ node, pull: [x] }];
      }
      node.place = place;
      return node.next.filter((next) => (depths.get(next) ?? 0) > depth).map((next) => ({ node: next, pull: [x] }));
    });
  });
}

/** @param {number[]} values */
function mean(values) {
  return values.reduce((sum, value) => sum + value / values.length, 0);
}

/** Returns the reverse of the order in which a depth-first search leaves the nodes. @param {Vertex[]} nodes */
function topological(nodes) {
  const left = [];
  const seen = new Set();
  for (const root of nodes) {
    const stack = seen.has(root) ? [] : [{ node: root, i: 0 }];
    seen.add(root);
    for (let top = stack.at(-1); top; top = stack.at(-1)) {
      const next = top.node.next[top.i++];
      if (!next) {
        left.push(top.node);
        stack.pop();
      } else if (!seen.has(next)) {
        seen.add(next);
        stack.push({ node: next, i: 0 });
      }
    }
  }
  return left.toReversed();
}
