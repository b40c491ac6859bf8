// Listings: lines of text, with the offset at which each starts, and the spans of their parts.

const DATA = JSON.parse(document.getElementById("data").textContent);

/** Remembers the answers of a function of one argument. */
function memoised(compute) {
  const answers = new Map();
  return (key) => answers.get(key) ?? answers.set(key, compute(key)).get(key);
}

const isWithin = (inner, outer) => outer.start <= inner.start && inner.end <= outer.end;
const byteLength = (text) => new TextEncoder().encode(text).length;

/** The position of the last of the ascending `numbers` that is at most `limit`. */
function lastUpTo(numbers, limit) {
  let [low, high] = [0, numbers.length];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (numbers[middle] <= limit) low = middle;
    else high = middle;
  }
  return low;
}

/** Every source file, each under a line with its name. Offsets are those that spans use. */
function sourceListing() {
  const listing = { lines: [], starts: [], numbers: [], measure: byteLength, isSource: true };
  const add = (line, start, number) => {
    listing.lines.push(line);
    listing.starts.push(start);
    listing.numbers.push(number);
  };
  for (const [index, file] of DATA.files.entries()) {
    let start = file.start;
    if (index > 0) add(file.name, start, "");
    for (const [number, line] of file.text.split("\n").entries()) {
      add(line, start, number + 1);
      start += byteLength(line) + 1;
    }
  }
  return listing;
}

/** One line of IR without its spans, and each bracket and span in it, at its column. */
const scanLine = memoised((number) => {
  const [raw, events] = [DATA.texts[number], []];
  let [text, copied] = ["", 0];
  for (const match of raw.matchAll(/"(?:[^"\\]|\\.)*"|\|(?:[^|\\]|\\.)*\||[()]|( ?)@(\d+)\.\.(\d+)/g)) {
    const column = text.length + match.index - copied;
    if (match[2] !== undefined) {
      events.push({ column, start: +match[2], end: +match[3], marksLine: match[1] === " " });
      text += raw.slice(copied, match.index);
      copied = match.index + match[0].length;
    } else if (match[0].length === 1) {
      events.push({ column, bracket: match[0] });
    }
  }
  return { text: text + raw.slice(copied), events };
});

const lineNumbers = memoised((snapshot) =>
  snapshot.lines.flatMap(([first, count]) => Array.from({ length: count }, (_, step) => first + step)));

/**
 * The IR of a snapshot. Each of its `marks` says that the text `from` one offset `to` another
 * stands for the source from `start` to `end`.
 */
const irListing = memoised((snapshot) => {
  const listing = { lines: [], starts: [], marks: [], measure: (text) => text.length };
  const open = [];
  let [offset, closed] = [0, 0];
  for (const { text, events } of lineNumbers(snapshot).map(scanLine)) {
    for (const { column, bracket, start, end, marksLine } of events) {
      if (bracket === "(") open.push(offset + column);
      else if (bracket === ")") closed = open.pop() ?? offset;
      else if (marksLine) listing.marks.push({ from: offset, to: offset + text.length, start, end });
      else {
        const from = text[column - 1] === ")" ? closed : offset + wordStart(text, column);
        listing.marks.push({ from, to: offset + column, start, end });
      }
    }
    listing.lines.push(text);
    listing.starts.push(offset);
    offset += text.length + 1;
  }
  listing.marks.sort((a, b) => a.from - b.from || b.to - a.to);
  return listing;
});

function wordStart(text, end) {
  let start = end;
  while (start > 0 && !" ([".includes(text[start - 1])) start--;
  return start;
}

/** The parts of a snapshot's text that stand for something within `span`, apart and in order. */
function litRanges(snapshot, span) {
  const ranges = [];
  for (const mark of span ? irListing(snapshot).marks : []) {
    if (isWithin(mark, span) && mark.from >= (ranges.at(-1)?.to ?? 0)) ranges.push(mark);
  }
  return ranges;
}

/** How many lines of a snapshot hold something from within `span`. */
function countLit(snapshot, span) {
  return lineNumbers(snapshot).filter((line) => scanLine(line).events.some((it) => isWithin(it, span))).length;
}

/** The numbers of the lines that define the function `base` or a copy of it. */
function linesOfFunction(snapshot, base) {
  const { lines, starts, marks } = irListing(snapshot);
  const found = new Set();
  for (const { name, span } of JSON.parse(DATA.texts[snapshot.definitions]).filter((it) => it.base === base)) {
    const mentions = (line) => line.split(/[\s()[\]$:|]/).includes(name);
    let first, last;
    if (span) {
      const isNode = (it) => it.start === span[0] && it.end === span[1];
      const mark = marks.find((it) => isNode(it) && mentions(lines[lastUpTo(starts, it.from)]));
      if (!mark) continue;
      [first, last] = [lastUpTo(starts, mark.from), lastUpTo(starts, mark.to)];
    } else {
      first = lines.findIndex((line, at) => /^\S/.test(line) && !lines[at - 1] && mentions(line));
      if (first < 0) continue;
      last = [...lines, ""].indexOf("", first);
    }
    for (let line = first; line <= Math.min(last, lines.length - 1); line++) found.add(line);
  }
  return found;
}

/** Pairs each line of a pass's input with one of its output. A missing side is `undefined`. */
function alignedRows(kept, inputLength, outputLength) {
  const rows = [];
  let [before, after] = [0, 0];
  for (const [nextBefore, nextAfter, count] of [...kept, [inputLength, outputLength, 0]]) {
    while (before < nextBefore || after < nextAfter) {
      const pair = [before < nextBefore ? before++ : undefined, after < nextAfter ? after++ : undefined];
      rows.push({ pair, differs: true });
    }
    for (let step = 0; step < count; step++) rows.push({ pair: [before++, after++], differs: false });
  }
  return rows;
}
