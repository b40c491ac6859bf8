// The page's state, and the controls that change it. The address keeps the state, for links.

const byId = (id) => document.getElementById(id);
const { snapshots } = DATA;
const source = sourceListing();

/** The source's expressions, outer ones first: the spans of the parsed program and of its library. */
const expressions = (() => {
  const parsed = snapshots.slice(0, 2).filter((snapshot) => snapshot.language === snapshots[0].language);
  const marks = parsed.flatMap((snapshot) => irListing(snapshot).marks).filter((mark) => mark.start < mark.end);
  const distinct = new Map(marks.map(({ start, end }) => [`${start} ${end}`, { start, end }]));
  return [...distinct.values()].sort((a, b) => a.start - b.start || b.end - a.end);
})();

const state = readAddress();
const panes = {
  source: new Pane(byId("source"), (offset) => select(innermost((it) => it.start <= offset && offset < it.end))),
  before: new Pane(byId("before"), (offset) => selectFromIr(state.pass - 1, offset)),
  after: new Pane(byId("after"), (offset) => selectFromIr(state.pass, offset)),
};
const railButtons = snapshots.map(addToRail);
/** The position among the output's landmarks of the one that was last gone to. */
let landmark = 0;

function readAddress() {
  const address = new URLSearchParams(location.hash.slice(1));
  const [start, end] = (address.get("span") ?? "").split("-").map(Number);
  const named = snapshots.findIndex((snapshot) => snapshot.name === address.get("pass"));
  return {
    pass: named < 0 ? Math.min(1, snapshots.length - 1) : named,
    function: DATA.functions.includes(address.get("function")) ? address.get("function") : "",
    selection: end ? { start, end } : null,
    graph: address.get("graph"),
    showsGraphs: address.has("graph"),
    showsDiff: !address.has("plain"),
    theme: address.get("theme"),
    zoom: 1,
  };
}

function writeAddress() {
  const entries = {
    pass: snapshots[state.pass].name,
    function: state.function,
    span: state.selection && `${state.selection.start}-${state.selection.end}`,
    graph: state.showsGraphs && (state.graph ?? "first"),
    plain: !state.showsDiff,
    theme: state.theme,
  };
  history.replaceState(null, "", `#${new URLSearchParams(Object.entries(entries).filter(([, value]) => value))}`);
}

function sizeOf(snapshot) {
  return snapshot.lines.reduce((sum, [, count]) => sum + count, 0);
}

function isUnchanged(position) {
  const [input, output] = [snapshots[position - 1], snapshots[position]];
  return output.kept !== null && String(input.lines) === String(output.lines);
}

function addToRail(snapshot, position) {
  const input = snapshots[position - 1];
  if (input && snapshot.stage !== input.stage) byId("rail").append(element("h3", {}, snapshot.stage));
  const growth = input ? sizeOf(snapshot) - sizeOf(input) : 0;
  const cell = (className, text) => element("span", { className }, text);
  const time = snapshot.milliseconds.toFixed(snapshot.milliseconds < 10 ? 2 : 0);
  const properties = {
    className: `pass ${isUnchanged(position) ? "unchanged" : ""}`,
    title: `${snapshot.name}: ${snapshot.summary}\n${sizeOf(snapshot)} lines of ${snapshot.language}`,
    tabIndex: -1,
    onclick: () => update({ pass: position }),
  };
  return byId("rail").appendChild(element("button", properties,
    cell("name", snapshot.name),
    cell("hits", ""),
    cell(`size ${growth > 0 ? "larger" : "smaller"}`, growth > 0 ? `+${growth}` : growth < 0 ? `−${-growth}` : ""),
    cell("time", input ? `${time} ms` : "")));
}

function innermost(fits) {
  return expressions.findLast(fits) ?? null;
}

function selectFromIr(position, offset) {
  const mark = irListing(snapshots[position]).marks.findLast((it) => it.from <= offset && offset < it.to);
  select(mark);
}

function select(span) {
  update({ selection: span?.end ? { start: span.start, end: span.end } : null });
}

function update(changes) {
  Object.assign(state, changes);
  const snapshot = snapshots[state.pass];
  document.documentElement.dataset.theme = state.theme ?? "";
  byId("function").value = state.function;
  byId("summary").replaceChildren(element("b", {}, snapshot.name), `: ${snapshot.summary}`);
  const pressed = { "show-ir": !state.showsGraphs, "show-graphs": state.showsGraphs, diff: state.showsDiff };
  for (const [id, isPressed] of Object.entries(pressed)) byId(id).ariaPressed = isPressed;
  byId("before").hidden = byId("after").hidden = state.showsGraphs;
  byId("graphs").hidden = !state.showsGraphs;
  railButtons.forEach((button, position) => (button.ariaCurrent = position === state.pass));
  railButtons[state.pass].scrollIntoView({ block: "nearest" });
  if ("selection" in changes) showSelection();
  if (state.showsGraphs) showGraph();
  else showIr();
  writeAddress();
}

function showSelection() {
  const { selection } = state;
  const rows = source.lines.map((_, line) => ({ line }));
  panes.source.show(DATA.files[0].name, source, rows, selection ? [{ from: selection.start, to: selection.end }] : []);
  if (selection) panes.source.reveal(lastUpTo(source.starts, selection.start), true);
  let hits = 0;
  for (const [position, button] of railButtons.entries()) {
    if (selection && !isUnchanged(position)) hits = countLit(snapshots[position], selection);
    button.querySelector(".hits").textContent = hits || "";
  }
}

function isAligned() {
  return state.showsDiff && snapshots[state.pass].kept !== null;
}

function showIr() {
  const sides = [snapshots[state.pass - 1], snapshots[state.pass]];
  const listings = sides.map((side) => side && irListing(side));
  const wanted = sides.map((side) => side && state.function && linesOfFunction(side, state.function));
  // Once a function has been inlined everywhere, its code is best found in the whole program.
  const isNarrowed = wanted.some((lines) => lines?.size);
  const isWanted = (line, side) => line !== undefined && (!isNarrowed || wanted[side].has(line));
  const aligned = isAligned() && alignedRows(sides[1].kept, ...sides.map(sizeOf)).filter((row) => row.pair.some(isWanted));
  const rowsOf = (side) => {
    if (!aligned) return [...listings[side].lines.keys()].filter((line) => isWanted(line, side)).map((line) => ({ line }));
    return aligned.map(({ pair, differs }) => {
      const [line, counterpart] = [pair[side], listings[1 - side].lines[pair[1 - side]]];
      if (!isWanted(line, side)) return { kind: "filler" };
      if (differs) return { line, kind: ["removed", "added"][side] };
      return counterpart === listings[side].lines[line] ? { line } : { line, kind: "renumbered", counterpart };
    });
  };
  for (const [side, pane] of [panes.before, panes.after].entries()) {
    if (!sides[side]) {
      pane.show("The parser reads the source", source, [], []);
      continue;
    }
    const size = wanted[side]?.size === 0 ? `no function ${state.function} here` : `${sizeOf(sides[side])} lines`;
    const heading = `${["Before", "After"][side]} · ${sides[side].language} · ${size}`;
    pane.show(heading, listings[side], rowsOf(side), litRanges(sides[side], state.selection));
    pane.reveal(pane.landmarks()[0] ?? 0, true);
  }
  landmark = 0;
  follow(panes.after, panes.before);
}

function follow(leader, follower) {
  const top = leader.scroller.scrollTop;
  if (isAligned() && follower.scroller.scrollTop !== top) follower.scrollTo(top);
}

function showGraph() {
  const all = snapshots[state.pass].graphs.map(graphNumbered);
  const graphs = all.filter((graph) => !state.function || graph.base === state.function);
  const nameOf = (graph) => `${graph.name}: ${graph.title}`;
  const graph = graphs.find((it) => nameOf(it) === state.graph) ?? graphs.find((it) => state.graph?.endsWith(it.title)) ?? graphs[0];
  byId("graph").replaceChildren(...graphs.map((it) => element("option", { selected: it === graph }, nameOf(it))));
  const legend = graph ? legendOf(graph) : [];
  byId("legend").replaceChildren(...legend.map(([className, text]) => element("span", { className }, text)));
  byId("dominators-label").hidden = !legend.some(([kind]) => kind === "dominates");
  byId("graphs").querySelector(".bar").hidden = !graph;
  const canvas = byId("canvas");
  if (!graph) return canvas.replaceChildren(explainNoGraph(all.length > 0));
  canvas.replaceChildren();
  const svg = drawGraph(canvas, graph, { selection: state.selection, showsDominators: byId("dominators").checked, onPick: select });
  const { width } = svg.viewBox.baseVal;
  const fit = Math.max(0.45, Math.min(1, (canvas.clientWidth - 4) / width));
  svg.style.width = `${width * fit * state.zoom}px`;
  if (canvas.dataset.drawn !== nameOf(graph)) svg.querySelector(".node")?.scrollIntoView({ block: "center", inline: "center" });
  canvas.dataset.drawn = nameOf(graph);
}

function explainNoGraph(hasOthers) {
  if (hasOthers) return element("p", {}, `There is no function ${state.function} here. A pass may have inlined or dropped it.`);
  const pass = snapshots.findIndex((snapshot) => snapshot.graphs.length);
  const link = pass < 0 ? [] : [element("button", { onclick: () => update({ pass }) }, `Go to ${snapshots[pass].name}`)];
  return element("p", {}, `The language ${snapshots[state.pass].language} has no graphs. `, ...link);
}

function stepPass(direction, stopsAtUnchanged) {
  let pass = state.pass + direction;
  while (snapshots[pass] && !stopsAtUnchanged && isUnchanged(pass)) pass += direction;
  if (snapshots[pass]) update({ pass });
}

function stepLandmark(direction) {
  const rows = state.showsGraphs ? [] : panes.after.landmarks();
  if (!rows.length) return;
  landmark = (landmark + direction + rows.length) % rows.length;
  panes.after.reveal(rows[landmark], false);
}

function isSelected(span) {
  return span.start === state.selection?.start && span.end === state.selection?.end;
}

function toggleTheme() {
  const isDark = state.theme ? state.theme === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
  update({ theme: isDark ? "light" : "dark" });
}

const KEYS = {
  j: () => stepPass(1, false),
  k: () => stepPass(-1, false),
  J: () => stepPass(1, true),
  K: () => stepPass(-1, true),
  n: () => stepLandmark(1),
  p: () => stepLandmark(-1),
  l: () => select(expressions[expressions.findIndex(isSelected) + 1]),
  h: () => select(expressions[expressions.findIndex(isSelected) - 1]),
  w: () => state.selection && select(innermost((it) => isWithin(state.selection, it) && !isSelected(it)) ?? state.selection),
  Escape: () => select(null),
  f: () => byId("function").focus(),
  g: () => update({ showsGraphs: !state.showsGraphs }),
  d: () => update({ showsDiff: !state.showsDiff }),
  t: toggleTheme,
  "+": () => update({ zoom: state.zoom * 1.25 }),
  "-": () => update({ zoom: state.zoom / 1.25 }),
};

document.addEventListener("keydown", (event) => {
  if (event.ctrlKey || event.metaKey || event.altKey) return;
  if (event.target instanceof HTMLSelectElement) {
    if (event.key === "Escape") event.target.blur();
    return;
  }
  // In a pane the arrows scroll it.
  const arrow = event.target.closest?.("section") ? undefined : { ArrowDown: "j", ArrowUp: "k" }[event.key];
  const action = KEYS[arrow ?? event.key];
  if (!action) return;
  event.preventDefault();
  action();
});
byId("show-ir").onclick = () => update({ showsGraphs: false });
byId("show-graphs").onclick = () => update({ showsGraphs: true });
byId("diff").onclick = KEYS.d;
byId("theme").onclick = KEYS.t;
byId("zoom-in").onclick = KEYS["+"];
byId("zoom-out").onclick = KEYS["-"];
byId("dominators").onchange = () => update({});
byId("graph").onchange = ({ target }) => update({ graph: target.value });
byId("function").onchange = ({ target }) => update({ function: target.value });
panes.before.scroller.addEventListener("scroll", () => follow(panes.before, panes.after));
panes.after.scroller.addEventListener("scroll", () => follow(panes.after, panes.before));
addEventListener("hashchange", () => update(readAddress()));

document.title = byId("title").textContent = DATA.title;
for (const name of DATA.functions) byId("function").append(element("option", { value: name }, name));
update(state);
