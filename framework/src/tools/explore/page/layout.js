// Where the nodes of a graph go. A node has a `width` and a `height`, and is given its `x` and `y`.

const GAP = { across: 26, down: 44 };
/** An edge that passes more layers than this is drawn straight, which keeps layout near linear. */
const LONGEST_ROUTED = 40;

/**
 * Puts a control-flow graph in layers, with the entry on top. Each edge is given a `route`: the
 * points, from top to bottom, through which it passes the layers in between.
 */
function layOutLayers(nodes, edges) {
  const layers = [];
  const place = (node) => (layers[node.layer] ??= []).push(Object.assign(node, { above: [] }));
  assignLayers(nodes, edges).forEach(place);
  for (const edge of edges) {
    const [top, bottom] = [nodes[edge.from], nodes[edge.to]].sort((a, b) => a.layer - b.layer);
    edge.route = [];
    for (let layer = top.layer + 1; layer < bottom.layer && bottom.layer - top.layer <= LONGEST_ROUTED; layer++) {
      const point = { layer, width: 0, height: 0 };
      place(point);
      point.above.push(edge.route.at(-1) ?? top);
      edge.route.push(point);
    }
    if (top.layer < bottom.layer) bottom.above.push(edge.route.at(-1) ?? top);
  }
  let y = 0;
  for (const layer of layers.filter(Boolean)) {
    const depth = layer.reduce((most, node) => Math.max(most, node.height), 0);
    spread(layer);
    for (const node of layer) Object.assign(node, { y, floor: y + depth });
    y += depth + GAP.down;
  }
}

/** Puts each node below all that lead to it, but for edges that close a cycle. */
function assignLayers(nodes, edges) {
  const next = nodes.map(() => []);
  for (const { from, to } of edges) next[from].push(to);
  const [finished, seen] = [[], new Set()];
  for (const root of nodes.keys()) {
    const path = seen.has(root) ? [] : [[root, next[root].length]];
    seen.add(root);
    while (path.length) {
      const step = path.at(-1);
      const successor = next[step[0]][--step[1]];
      if (successor === undefined) finished.push(path.pop()[0]);
      else if (!seen.has(successor)) {
        seen.add(successor);
        path.push([successor, next[successor].length]);
      }
    }
  }
  const placed = new Set();
  for (const node of nodes) node.layer = 0;
  for (const from of finished.reverse()) {
    placed.add(from);
    for (const to of next[from].filter((to) => !placed.has(to))) {
      nodes[to].layer = Math.max(nodes[to].layer, nodes[from].layer + 1);
    }
  }
  return finished.map((position) => nodes[position]);
}

/** Centres each node under those above it, as nearly as its neighbours allow. */
function spread(layer) {
  const mean = (numbers) => numbers.reduce((sum, number) => sum + number, 0) / (numbers.length || 1);
  for (const node of layer) node.wanted = mean(node.above.map((it) => it.x));
  layer.sort((a, b) => a.wanted - b.wanted);
  let edge = -Infinity;
  for (const node of layer) {
    node.x = Math.max(node.wanted, edge + node.width / 2);
    edge = node.x + node.width / 2 + GAP.across;
  }
  const drift = mean(layer.map((node) => node.x - node.wanted));
  for (const node of layer) node.x -= drift;
}

/** Puts nodes on a circle, with those of one class together, and gives the radius. */
function layOutRing(nodes) {
  const classes = [...Map.groupBy(nodes, (node) => (node.isSpilled ? "~" : node.group ?? ""))].sort();
  const slots = nodes.length + classes.length;
  const radius = Math.max(200, slots * 3);
  let slot = 0;
  for (const [, members] of classes) {
    for (const node of members) {
      node.angle = (2 * Math.PI * slot++) / slots - Math.PI / 2;
      [node.x, node.y] = [radius * Math.cos(node.angle), radius * Math.sin(node.angle)];
    }
    slot++;
  }
  return radius;
}
