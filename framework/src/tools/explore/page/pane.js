// A scrolling view of a listing. Only the rows in sight exist, so its size does not matter.

const ROW_HEIGHT = 18;
const TOKEN = /"(?:[^"\\]|\\.)*"|\s+|[\w$%'][\w$%'.]*(?:-[a-z][\w.]*)*|[^]/gu;
const SOURCE_TOKEN = /"(?:[^"\\]|\\.)*"|\s+|[\w']+|[^]/gu;

/** An element with these properties and children. Text is only ever added as text. */
function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

class Pane {
  /** `onPick` is called with the offset of each token that is clicked. */
  constructor(section, onPick) {
    this.heading = section.querySelector("h2");
    this.sheet = element("div", { className: "sheet" });
    this.scroller = section.appendChild(element("div", { className: "scroller", tabIndex: 0 }, this.sheet));
    this.rows = [];
    this.scroller.addEventListener("scroll", () => this.draw());
    new ResizeObserver(() => this.draw()).observe(this.scroller);
    this.sheet.addEventListener("click", ({ target }) => {
      if (target.dataset.offset && getSelection().isCollapsed) onPick(+target.dataset.offset);
    });
  }

  /**
   * Each row may have a `line` of the listing, a `kind`, and a `counterpart` whose tokens to compare
   * with its own. `lit` are ranges of offsets.
   */
  show(heading, listing, rows, lit) {
    Object.assign(this, { listing, rows, lit, litStarts: lit.map((range) => range.from) });
    const width = rows.reduce((most, { line }) => Math.max(most, listing.lines[line]?.length ?? 0), 0);
    this.heading.textContent = heading;
    // The old rows would keep a shorter listing scrolled past its end.
    this.sheet.replaceChildren();
    this.sheet.style.height = `${rows.length * ROW_HEIGHT}px`;
    this.sheet.style.width = `${width + 9}ch`;
    this.draw();
  }

  /** The rows at which a run of highlights starts; or, without any, a run of changes. */
  landmarks() {
    const litLines = new Set(this.lit.map((range) => lastUpTo(this.listing.starts, range.from)));
    const counts = (row) => row && (litLines.size ? litLines.has(row.line) : row.kind);
    return [...this.rows.keys()].filter((at) => counts(this.rows[at]) && !counts(this.rows[at - 1]));
  }

  /** Brings a row into sight, a third of the way down, unless it may stay where it is seen. */
  reveal(row, mayStay) {
    const [top, { scrollTop, clientHeight }] = [row * ROW_HEIGHT, this.scroller];
    const isSeen = scrollTop <= top && top + 2 * ROW_HEIGHT <= scrollTop + clientHeight;
    if (!isSeen || !mayStay) this.scrollTo(top - clientHeight / 3);
  }

  scrollTo(top) {
    this.scroller.scrollTop = top;
    this.draw();
  }

  draw() {
    const first = Math.max(0, Math.floor(this.scroller.scrollTop / ROW_HEIGHT) - 10);
    const count = Math.ceil(this.scroller.clientHeight / ROW_HEIGHT) + 20;
    this.sheet.replaceChildren(...this.rows.slice(first, first + count).map(({ line, kind, counterpart }, step) => {
      const row = element("div", { className: `row ${kind ?? ""}` });
      row.style.top = `${(first + step) * ROW_HEIGHT}px`;
      if (line !== undefined) this.fill(row, line, counterpart);
      return row;
    }));
  }

  fill(row, line, counterpart) {
    const { lines, starts, numbers, measure, isSource } = this.listing;
    row.dataset.line = numbers?.[line] ?? line + 1;
    if (row.dataset.line === "") {
      row.classList.add("file");
      return row.append(element("b", {}, lines[line]));
    }
    let [offset, previous] = [starts[line], ""];
    const others = counterpart?.match(TOKEN);
    for (const [position, token] of (lines[line].match(isSource ? SOURCE_TOKEN : TOKEN) ?? []).entries()) {
      const span = row.appendChild(element("span", { className: tokenKind(token, previous, isSource) }, token));
      const range = this.lit[lastUpTo(this.litStarts, offset)];
      const isIndent = !previous && !token.trim();
      if (range?.from <= offset && offset < range.to && !isIndent) span.classList.add("lit");
      if (others && others[position] !== token) span.classList.add("differs");
      span.dataset.offset = offset;
      offset += measure(token);
      if (token.trim()) previous = token;
    }
  }
}

/** The page knows no language: a keyword is the word after `(` or `=`, or at the start of a line. */
function tokenKind(token, previous, isSource) {
  if (/^"./.test(token)) return "string";
  if (/^\d/.test(token)) return "number";
  if (isSource) return "";
  if ("()[]{}".includes(token)) return "bracket";
  return /^[a-z][a-z-]*$/.test(token) && ["", "(", "="].includes(previous) ? "keyword" : "";
}
