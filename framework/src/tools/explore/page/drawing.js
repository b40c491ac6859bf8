// Draws graphs as SVG.

/** In the order of `EdgeKind`. */
const EDGE_KINDS = ["flow", "back", "dominates", "interferes", "move", "coalesced"];
const LEGEND = {
  back: "loop", dominates: "immediate dominator", interferes: "interferes",
  move: "move kept", coalesced: "move coalesced", spilled: "spilled",
};
const CHARACTER_WIDTH = 7.3;

const graphNumbered = memoised((number) => {
  const [[name, base, title], nodes, edges] = JSON.parse(DATA.texts[number]);
  return {
    name, base, title,
    nodes: nodes.map(([label, lines, [start, end], group, depth, isSpilled]) =>
      ({ label, lines: lines.map((line) => DATA.texts[line].trim()), start, end, group, depth, isSpilled })),
    edges: edges.map(([from, to, kind, label]) => ({ from, to, kind: EDGE_KINDS[kind], label })),
  };
});

function shape(parent, tag, attributes, text) {
  const made = parent.appendChild(document.createElementNS("http://www.w3.org/2000/svg", tag));
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  if (text !== undefined) made.textContent = text;
  return made;
}

/** Draws `graph` in `canvas`, at its natural size. A node that is clicked goes to `onPick`. */
function drawGraph(canvas, graph, { selection, showsDominators, onPick }) {
  const svg = shape(canvas, "svg", { role: "img", "aria-label": `${graph.title} of ${graph.name}` });
  const arrow = { id: "arrow", viewBox: "0 0 8 8", refX: 8, refY: 4, markerWidth: 9, markerHeight: 9 };
  const marker = shape(svg, "marker", { ...arrow, markerUnits: "userSpaceOnUse", orient: "auto-start-reverse" });
  shape(marker, "path", { d: "M0 0 8 4 0 8z" });
  const addNode = (node) => {
    const isSelected = selection && isWithin(node, selection);
    const kinds = ["node", node.isSpilled && "spilled", isSelected && "selected"].filter(Boolean);
    const group = shape(svg, "g", { class: kinds.join(" "), transform: `translate(${node.x} ${node.y})` });
    group.addEventListener("click", () => onPick(node));
    return group;
  };
  if (graph.nodes.some((node) => node.lines.length)) drawFlow(svg, graph, addNode, showsDominators);
  else drawRing(svg, graph, addNode);
  const { x, y, width, height } = svg.getBBox();
  svg.setAttribute("viewBox", `${x - 20} ${y - 20} ${width + 40} ${height + 40}`);
  return svg;
}

function drawFlow(svg, { nodes, edges }, addNode, showsDominators) {
  for (const node of nodes) {
    node.note = node.depth ? `loop depth ${node.depth}` : "";
    const longest = [`${node.label}  ${node.note}`, ...node.lines].reduce((most, it) => Math.max(most, it.length), 0);
    [node.width, node.height] = [longest * CHARACTER_WIDTH + 18, (node.lines.length + 1) * 16 + 10];
  }
  const flow = edges.filter((edge) => edge.kind !== "dominates");
  layOutLayers(nodes, flow);
  const outcomes = flow.map((edge) => drawFlowEdge(svg, nodes[edge.from], nodes[edge.to], edge));
  for (const { from, to } of edges.filter((edge) => edge.kind === "dominates" && showsDominators)) {
    const [a, b] = [nodes[from], nodes[to]];
    const [left, right] = [a.x - a.width / 2, b.x - b.width / 2];
    const bulge = Math.min(left, right) - 30;
    const d = `M${left} ${a.y + a.height - 8}C${bulge} ${a.y + a.height} ${bulge} ${b.y} ${right} ${b.y + 12}`;
    shape(svg, "path", { class: "dominates", d, "marker-end": "url(#arrow)" });
  }
  for (const node of nodes) {
    const [group, x] = [addNode(node), -node.width / 2];
    shape(group, "rect", { x, width: node.width, height: node.height, rx: 5, style: `--depth: ${Math.min(node.depth, 4)}` });
    shape(group, "text", { class: "label", x: x + 9, y: 17 }, node.label);
    shape(group, "text", { class: "note", x: -x - 9, y: 17, "text-anchor": "end" }, node.note);
    node.lines.forEach((line, row) => shape(group, "text", { x: x + 9, y: 33 + 16 * row }, line));
  }
  for (const { label, ...place } of outcomes.filter((it) => it.label)) {
    shape(svg, "text", { class: "outcome", "text-anchor": "middle", ...place }, label);
  }
}

/** Draws one edge, and gives its label with the place for it. */
function drawFlowEdge(svg, from, to, { kind, label, route }) {
  if (from === to) {
    const [x, bottom] = [from.x + from.width / 2, from.y + from.height - 8];
    const d = `M${x} ${bottom}C${x + 30} ${bottom} ${x + 30} ${from.y + 8} ${x} ${from.y + 8}`;
    shape(svg, "path", { class: kind, d, "marker-end": "url(#arrow)" });
    return { label, x: x + 24, y: bottom + 8 };
  }
  const isUpward = to.layer < from.layer;
  const [top, bottom] = isUpward ? [to, from] : [from, to];
  // An edge meets a block on the side that it heads for; one that goes up, a little to the right.
  const port = (node, other) =>
    node.x + Math.max(-node.width / 3, Math.min(node.width / 3, (other.x - node.x) / 3)) + (isUpward ? 12 : 0);
  const first = port(top, route[0] ?? bottom);
  let [x, y] = [first, top.floor];
  let d = `M${x} ${top.y + top.height}V${y + 1}`;
  for (const point of [...route, { x: port(bottom, route.at(-1) ?? top), y: bottom.y - 8, floor: bottom.y }]) {
    d += `C${x} ${y + GAP.down / 2} ${point.x} ${point.y - GAP.down / 2} ${point.x} ${point.y}V${point.floor}`;
    [x, y] = [point.x, point.floor];
  }
  shape(svg, "path", { class: kind, d, [isUpward ? "marker-start" : "marker-end"]: "url(#arrow)" });
  return isUpward ? { label, x, y: y - 6 } : { label, x: first, y: top.y + top.height + 13 };
}

/** All edges of one kind are one path, since there may be many thousands. */
function drawRing(svg, { nodes, edges }, addNode) {
  const radius = layOutRing(nodes);
  const chords = (some) => some.map(({ from, to }) => {
    const [a, b] = [nodes[from], nodes[to]];
    const pull = Math.max(0, 0.4 - Math.hypot(a.x - b.x, a.y - b.y) / radius / 5);
    return `M${a.x | 0} ${a.y | 0}Q${((a.x + b.x) * pull) | 0} ${((a.y + b.y) * pull) | 0} ${b.x | 0} ${b.y | 0}`;
  }).join("");
  for (const kind of EDGE_KINDS) shape(svg, "path", { class: kind, d: chords(edges.filter((it) => it.kind === kind)) });
  const neighbours = shape(svg, "path", { class: "neighbours" });
  const groups = [...new Set(nodes.map((node) => node.group))].sort();
  for (const [position, node] of nodes.entries()) {
    const [group, isLeft] = [addNode(node), node.x < -1];
    shape(group, "circle", { r: 7, style: `--hue: ${groups.indexOf(node.group) * 137.5}` });
    const transform = `rotate(${(node.angle * 180) / Math.PI + (isLeft ? 180 : 0)})`;
    const text = node.label.endsWith(node.group ?? "") ? node.label : `${node.label}: ${node.group}`;
    shape(group, "text", { transform, x: isLeft ? -13 : 13, y: 4, "text-anchor": isLeft ? "end" : "start" }, text);
    const touches = (edge) => edge.kind === "interferes" && (edge.from === position || edge.to === position);
    group.addEventListener("mouseenter", () => neighbours.setAttribute("d", chords(edges.filter(touches))));
    group.addEventListener("mouseleave", () => neighbours.removeAttribute("d"));
  }
}

/** The kinds of thing in `graph` that need explaining, each with its words. */
function legendOf({ nodes, edges }) {
  const present = new Set(edges.map((edge) => edge.kind));
  if (nodes.some((node) => node.isSpilled)) present.add("spilled");
  return Object.entries(LEGEND).filter(([kind]) => present.has(kind));
}
