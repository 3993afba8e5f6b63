// Chooses what to draw of a network: as many nodes as can be named, and groups for the rest.

/**
 * @import { Edge, Network, Vertex } from './network.js'
 * @typedef {object} Mark A node, or a group of nodes, in the picture.
 * @property {Vertex | undefined} vertex
 * @property {{key: string, size: number, behind: number} | undefined} group with the count of the nodes that it leads on to
 * @property {Mark | undefined} parent in a tree
 * @property {number} column
 * @property {number} row from 0 to 1
 * @typedef {{from: Mark, to: Mark, predicate: string, inverse: boolean, bends: {column: number, row: number}[]}} Line
 * @typedef {{marks: Mark[], lines: Line[], thinned?: boolean}} Picture
 * @typedef {object} Wishes
 * @property {number} rows how many fit
 * @property {Set<Vertex>} lit nodes that must be drawn
 * @property {Map<string, number>} opened for the key of a group, how many of its nodes were asked for
 * @typedef {{vertex: Vertex | undefined, edge?: Edge, parent?: Branch, children: Branch[], weight: number, shown: number}} Branch
 */

/** @param {Vertex | undefined} vertex @param {Mark} [parent] @returns {Mark} */
function markOf(vertex, parent) {
  return { vertex, group: undefined, parent, column: 0, row: 0 };
}

/**
 * Returns the trees that span the network, under a root that is no node, and every branch
 * after its parent. Where paths have many starts, each tree grows from its busiest node.
 * @param {Network} network
 */
function span({ nodes }) {
  const vertices = [...nodes.values()];
  const starts = vertices.filter((vertex) => vertex.edges.every((edge) => edge.from === vertex));
  const roots = starts.length <= 1 ? vertices : vertices.toSorted((a, b) => b.edges.length - a.edges.length);
  /** @type {Branch[]} */
  const branches = [{ vertex: undefined, children: [], weight: 1, shown: 0 }];
  /** @type {Branch[]} */
  const byId = Array.from({ length: vertices.length });
  const grow = (/** @type {Branch} */ parent, /** @type {Vertex} */ vertex, /** @type {Edge | undefined} */ edge) => {
    if (byId[vertex.id]) return;
    byId[vertex.id] = { vertex, edge, parent, children: [], weight: 1, shown: 0 };
    parent.children.push(byId[vertex.id]);
    branches.push(byId[vertex.id]);
  };
  let next = 1;
  for (const root of roots) {
    for (grow(branches[0], root, undefined); next < branches.length; next++) {
      const branch = branches[next];
      for (const edge of branch.vertex?.edges ?? []) grow(branch, edge.from === branch.vertex ? edge.to : edge.from, edge);
    }
  }
  for (const branch of branches.toReversed()) if (branch.parent) branch.parent.weight += branch.weight;
  return { top: branches[0], byId };
}

/** Draws the largest branches, and one group for what is left at each node. @param {Network} network @param {Wishes} wishes */
export function tree(network, { rows, lit, opened }) {
  const { top, byId } = span(network);
  const shown = new Set([top]);
  /** @type {Map<Branch, Branch[]>} The children that are not drawn yet, the largest last. */
  const waiting = new Map();
  const rest = (/** @type {Branch} */ branch) => {
    const list = waiting.get(branch) ?? branch.children.toReversed().toSorted((a, b) => a.weight - b.weight);
    waiting.set(branch, list);
    while (shown.has(list.at(-1) ?? top) && list.length > 0) list.pop();
    return list;
  };
  let used = 1;
  const show = (/** @type {Branch | undefined} */ branch) => {
    if (!branch?.parent || shown.has(branch)) return;
    show(branch.parent);
    shown.add(branch);
    if (++branch.parent.shown < branch.parent.children.length) used++; // the last takes the group's row
  };
  while (shown.size < 12 * rows) {
    let [best, most] = [/** @type {Branch | undefined} */ (undefined), 0];
    for (const branch of shown) {
      const child = rest(branch).at(-1);
      const free = branch.shown + 1 === branch.children.length;
      // Siblings share their parent's claim, so that neither one wide level nor one deep branch takes all the rows.
      const claim = child && (free || used < rows) ? Math.sqrt(branch.weight) / (branch.shown + 1) / 3 ** depthOf(branch) + Number(free) : 0;
      if (claim > most) [best, most] = [child, claim];
    }
    if (!best) break;
    show(best);
  }
  for (const branch of shown) {
    for (let n = opened.get(branch.vertex?.term ?? '') ?? 0; n > 0; n--) show(rest(branch).at(-1));
  }
  for (const vertex of lit) show(byId[vertex.id]);
  return drawTree(top, shown);
}

/** Counts the forks above a branch, and the branch itself if it is one. @param {Branch} branch */
function depthOf(branch) {
  let forks = 0;
  for (let at = branch.parent; at; at = at.parent) forks += Number(at.children.length > 1);
  return Math.min(forks, 20);
}

/** @param {Branch} top @param {Set<Branch>} shown @returns {Picture} */
function drawTree(top, shown) {
  /** @type {Map<Vertex | undefined, Mark>} */
  const marks = new Map();
  /** @type {Picture} */
  const picture = { marks: [], lines: [] };
  /** @type {Set<Edge | undefined>} */
  const drawn = new Set();
  const add = (/** @type {Mark} */ mark, /** @type {Branch[]} */ members) => {
    picture.marks.push(mark);
    const [{ edge, vertex }] = members;
    if (!mark.parent || !edge) return;
    const alike = members.every((member) => member.edge?.predicate === edge.predicate);
    picture.lines.push({ from: mark.parent, to: mark, predicate: alike ? edge.predicate : '', inverse: edge.inverse === (edge.to === vertex), bends: [] });
  };
  for (const queue = [top]; queue.length > 0; queue.shift()) {
    const [branch] = queue;
    const parent = marks.get(branch.vertex);
    for (const child of branch.children.filter((c) => shown.has(c))) {
      const mark = markOf(child.vertex, parent);
      marks.set(child.vertex, mark);
      drawn.add(child.edge);
      add(mark, [child]);
      queue.push(child);
    }
    const hidden = branch.children.filter((c) => !shown.has(c));
    const group = { key: branch.vertex?.term ?? '', size: hidden.length, behind: hidden.reduce((sum, c) => sum + c.weight - 1, 0) };
    if (hidden.length > 0) add({ ...markOf(undefined, parent), group }, hidden);
  }
  for (const [vertex, from] of marks) {
    for (const edge of vertex?.edges ?? []) {
      const to = edge.from === vertex && !drawn.has(edge) && marks.get(edge.to);
      if (to) picture.lines.push({ from, to, predicate: edge.predicate, inverse: edge.inverse, bends: [] });
    }
  }
  return picture;
}

/** Sorts the nodes by their distance from the first ends, with the other ends last. @param {Network} network */
function levelsOf({ nodes, sources, targets }) {
  const seen = new Set([...sources, ...targets].flatMap((term) => nodes.get(term) ?? []));
  const onward = (/** @type {Vertex} */ vertex) => vertex.edges.map((edge) => (edge.from === vertex ? edge.to : edge.from));
  const unseen = (/** @type {Vertex} */ vertex) => !seen.has(vertex) && seen.add(vertex);
  const [first, last] = [[...seen].filter((vertex) => sources.has(vertex.term)), [...seen].filter((vertex) => !sources.has(vertex.term))];
  const levels = [];
  for (let level = first; level.length > 0; level = level.flatMap(onward).filter(unseen)) levels.push(level);
  // What is left lies beyond an end, or belongs to a pair that has yet to come.
  return [...levels, last, [...nodes.values()].filter(unseen)].filter((level) => level.length > 0);
}

/** Draws the busiest nodes at each distance, and one group for the others. @param {Network} network @param {Wishes} wishes @returns {Picture} */
export function layers(network, { rows, lit, opened }) {
  const levels = levelsOf(network);
  /** @type {Map<Vertex, Mark>} */
  const marks = new Map();
  levels.forEach((level, depth) => {
    const room = Math.max(Math.min(rows, Math.floor((3 * rows) / Math.max(levels.length - 2, 1))), 4) + (opened.get(String(depth)) ?? 0);
    const busiest = new Set(level.toSorted((a, b) => b.uses - a.uses).slice(0, level.length > room ? room - 1 : room));
    const group = { key: String(depth), size: 0, behind: 0 };
    const others = { ...markOf(undefined), group, column: depth };
    for (const vertex of level) {
      const alone = busiest.has(vertex) || lit.has(vertex);
      marks.set(vertex, alone ? { ...markOf(vertex), column: depth } : others);
      group.size += Number(!alone);
    }
  });
  const order = new Map([...new Set(marks.values())].map((mark, i) => [mark, i]));
  /** @type {Map<string, Line>} */
  const lines = new Map();
  for (const [vertex, from] of marks) {
    for (const { to: end, predicate, inverse } of vertex.edges) {
      const to = marks.get(end) ?? from;
      const key = `${order.get(from)} ${order.get(to)}`;
      const line = lines.get(key);
      if (line && line.predicate !== predicate) line.predicate = '';
      else if (!line && to !== from) lines.set(key, { from, to, predicate, inverse, bends: [] });
    }
  }
  return { marks: [...order.keys()], lines: thinned([...lines.values()], 5 * rows), thinned: lines.size > 5 * rows };
}

/** Of too many lines to follow, keeps the first onward one to each mark and from it. @param {Line[]} lines @param {number} most */
function thinned(lines, most) {
  if (lines.length <= most) return lines;
  const [left, reached] = [new Set(), new Set()];
  return lines.filter(({ from, to }) => {
    const needed = to.column > from.column && !(left.has(from) && reached.has(to));
    return needed && left.add(from) && reached.add(to);
  });
}
