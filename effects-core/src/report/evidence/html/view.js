// Draws the lines, and answers keys and clicks. Users' text only ever becomes text nodes.

// In pixels. Lines have one height, so a long list draws only the lines that are in sight.
const LINE_HEIGHT = 28;
const INDENT = 16;
const NARROWEST_LANE = 76;
// Browsers cap an element's height. A longer list scrolls more than one pixel for each.
const TALLEST_LIST = 15e6;
// A list of up to this many lines is drawn whole, so that the browser can search it.
const MOST_DRAWN_WHOLE = 300;
const DEEPEST_MARGIN = 12;
// The lanes' colours. None is red, which marks faults.
const HUES = [255, 175, 320, 105, 215, 290, 140];

const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const { lines, steps, isTree } = toLines(data);
const lanes = toLanes(lines);
const laneIndex = new Map(lanes.map((task, index) => [task, index]));
const calls = lines.filter((line) => line.kind === "call");
const deepest = lines.reduce((most, line) => Math.max(most, line.depth), 0);
const list = byId("list");
let shown = unfolded(lines);
let selected = 0;
let layout;

function element(tag, className, ...children) {
  const made = Object.assign(document.createElement(tag), { className });
  made.append(...children.filter((child) => child || child === ""));
  return made;
}

const span = (className, ...children) => element("span", className, ...children);
const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

// Writes line breaks, and characters that would not show or would reorder the line, as Rust does.
function visible(text) {
  const escape = (character) =>
    ({ "\n": "\\n", "\r": "\\r", "\t": "\\t" })[character] ?? `\\u{${character.codePointAt(0).toString(16)}}`;
  return text.replace(/[\p{Cc}\u2028-\u202e\u2066-\u2069]/gu, escape);
}

function placed(made, left, width) {
  made.style.left = `${left}px`;
  if (width !== undefined) made.style.maxWidth = `${width}px`;
  return made;
}

function coloured(made, task) {
  made.style.setProperty("--hue", HUES[laneIndex.get(task) % HUES.length]);
  return made;
}

// What a line says, as a list of nodes.
function wording(line) {
  if (line.kind === "loop") return [`↺ loops back to step ${line.target}, for ever`];
  if (line.kind === "again") return [`↪ goes on as from step ${line.target}`];
  if (line.words !== undefined) return [visible(line.words)];
  if (line.operation === undefined) return [line.kind === "fork" ? "each of:" : "→"];
  const answer = line.reply?.answer ?? line.answer;
  // The fork above a branch names the operation already.
  const isNamedAbove = line.fork?.operation !== undefined && answer !== undefined;
  return [
    span(isNamedAbove ? "repeated" : "operation", visible(line.operation)),
    answer !== undefined && span("answer", span("arrow", " → "), visible(answer)),
    line.kind === "fork" && span("arrow", " → each of:"),
  ].filter(Boolean);
}

function badges(line) {
  const mark = line.isFolded ? line.hiddenMark : line.mark;
  return [mark && span(`badge ${mark}`, mark), line.startsLoop && span("badge loop-start", "loop")];
}

// The token after a line, and what changed. A folded call that has its reply covers all its steps.
function effect(line) {
  const last = line.reply ?? line;
  const changes = last.call?.isFolded ? last.hiddenChanges : last.changes;
  return { after: last.after, changes: changes ?? (last.after === line.before ? undefined : `now ${last.after}`) };
}

// The lines of a tree's branches, as the text of a verdict has them.
function treeMargin({ depth, continues, opensBranch }) {
  const count = Math.min(depth, DEEPEST_MARGIN);
  return Array.from({ length: count }, (_, index) => {
    const level = count - 1 - index;
    const shapes = [(continues >>> level) & 1 && "through", opensBranch && level === 0 && "turn"];
    return placed(span(`guide ${shapes.filter(Boolean).join(" ")}`), layout.margin + index * INDENT);
  });
}

function drawLine(line, index) {
  const { changes } = effect(line);
  // With one lane there is room to indent a branch. With several, a column must mean a task.
  const start = lanes.length > 1 ? layout.lanes : layout.margin + Math.min(line.depth, DEEPEST_MARGIN) * INDENT;
  const left = start + (hasLane(line) ? laneIndex.get(line.task) * layout.laneWidth : 0) + line.level * INDENT;
  const toggle = line.kind === "call" && span("toggle", line.isFolded ? "▸" : "▾");
  const hiddenDepth = line.depth > DEEPEST_MARGIN && span("arrow", `+${line.depth - DEEPEST_MARGIN} `);
  const card = span("card", toggle, hiddenDepth, ...badges(line), ...wording(line));
  const made = element(
    "div",
    `line ${line.kind}`,
    span("number", line.number && `${line.number}`),
    ...treeMargin(line),
    placed(hasLane(line) ? coloured(card, line.task) : card, left, (changes ? layout.changes : layout.width) - left - 8),
    changes && placed(span("changes", visible(changes)), layout.changes, layout.width - layout.changes - 8),
  );
  made.classList.toggle("in-loop", Boolean(line.isInLoop));
  made.id = `line-${index}`;
  made.dataset.index = index;
  made.setAttribute("role", "option");
  made.setAttribute("aria-selected", index === selected);
  return made;
}

// Shares the list's width among the columns, and draws the lanes' names and rules.
function measure() {
  const margin = 26 + 8 * `${steps.size}`.length;
  const start = margin + (lanes.length > 1 ? Math.min(deepest, DEEPEST_MARGIN) * INDENT : 0);
  const changesWidth = lines.some((line) => line.before !== line.after || line.changes) ? Math.max(200, list.clientWidth * 0.3) : 0;
  const room = list.clientWidth - start - changesWidth;
  // A card may run on into the lanes to its right, so only the last lane needs a card's whole width.
  const lastWidth = Math.max(Math.min(300, room), room / lanes.length);
  const laneWidth = Math.max(NARROWEST_LANE, (room - lastWidth) / Math.max(1, lanes.length - 1));
  const changes = start + laneWidth * (lanes.length - 1) + lastWidth;
  layout = { margin, lanes: start, laneWidth, changes, width: Math.floor(changes + changesWidth) };

  const names = lanes.map((task, index) => {
    const name = Object.assign(span("lane", visible(task ?? "program")), { title: task ?? "" });
    return placed(coloured(name, task), start + index * laneWidth, (index + 1 < lanes.length ? laneWidth : lastWidth) - 8);
  });
  byId("lanes").replaceChildren(...names, ...(changesWidth ? [placed(span("changes", "token"), changes)] : []));
  list.style.setProperty("--width", `${layout.width}px`);
  list.style.setProperty("--lanes-start", `${start}px`);
  list.style.setProperty("--lane-width", `${laneWidth}px`);
  list.style.setProperty("--lanes-width", `${lanes.length > 1 ? laneWidth * (lanes.length - 1) + 1 : 0}px`);
}

// The height in sight below the lanes' names, and how many pixels of lines one pixel of scrolling passes.
function viewport() {
  const [height, whole] = [list.clientHeight - byId("lanes").offsetHeight, shown.length * LINE_HEIGHT];
  byId("lines").style.height = `${Math.min(whole, TALLEST_LIST)}px`;
  return { height, scale: whole > TALLEST_LIST ? (whole - height) / (TALLEST_LIST - height) : 1 };
}

function drawLines() {
  const { height, scale } = viewport();
  const offset = list.scrollTop * scale;
  const isWhole = shown.length <= MOST_DRAWN_WHOLE;
  const first = isWhole ? 0 : Math.max(0, Math.floor(offset / LINE_HEIGHT) - 20);
  const end = isWhole ? shown.length : Math.ceil((offset + height) / LINE_HEIGHT) + 20;
  const drawn = shown.slice(first, end).map((line, index) => {
    const made = drawLine(line, first + index);
    made.style.top = `${(first + index) * LINE_HEIGHT - offset + list.scrollTop}px`;
    return made;
  });
  byId("lines").replaceChildren(...drawn);
}

function sourceSection({ file, line, first, code = [] }) {
  const indent = Math.min(...code.map((text) => text.search(/\S/)).filter((column) => column >= 0));
  const quoted = code.map((text, index) =>
    element("div", first + index === line ? "current" : "", span("gutter", `${first + index}`), span("", text.slice(indent))),
  );
  return [element("h2", "", "Source ", span("file", `${file}:${line}`)), code.length > 0 && element("div", "code source", ...quoted)];
}

function tokenSection(line) {
  const { after, changes } = effect(line);
  const signs = { same: "", removed: "−", added: "+" };
  const quoted = tokenDifference(line.before, after).map(([kind, text]) =>
    element("div", kind, span("gutter", signs[kind]), span("", visible(text))),
  );
  return [
    element("h2", "", "Token ", span("file", changes ? "after this step" : line.kind === "step" ? "unchanged" : "")),
    line.changes && element("p", "changed", visible(line.changes)),
    element("div", "code token", ...quoted),
  ];
}

function drawDetails(line) {
  const titles = { call: "Upper operation", reply: "Answer of an upper operation", note: "Task", branch: `Branch of step ${line.fork?.number}` };
  const title = line.number ? `Step ${line.number} of ${steps.size}` : (titles[line.kind] ?? "End of the run");
  const uppers = [];
  for (let call = line.parent; call; call = call.parent) uppers.push(element("p", "upper", `in ${visible(call.operation)}`));
  const parts = [
    element("h2", "", `${title} `, line.task !== undefined && coloured(span("lane", visible(line.task)), line.task)),
    element("p", "wording", ...badges(line), ...wording(line)),
    ...uppers,
    ...(line.location ? sourceSection(line.location) : []),
    ...(line.before === undefined ? [] : tokenSection(line)),
  ];
  byId("details").replaceChildren(...parts.filter(Boolean));
}

function select(index) {
  selected = Math.max(0, Math.min(shown.length - 1, index));
  const { height, scale } = viewport();
  // Two lines stay in sight on each side of the selected line.
  const [highest, lowest] = [(selected - 2) * LINE_HEIGHT, (selected + 3) * LINE_HEIGHT - height];
  list.scrollTop = Math.max(lowest, Math.min(highest, list.scrollTop * scale)) / scale;
  drawLines();
  const card = byId(`line-${selected}`).querySelector(".card");
  const [leftmost, rightmost] = [card.offsetLeft - layout.lanes, card.offsetLeft + card.offsetWidth - list.clientWidth];
  list.scrollLeft = Math.min(leftmost, Math.max(rightmost, list.scrollLeft));
  list.setAttribute("aria-activedescendant", `line-${selected}`);
  drawDetails(shown[selected]);
}

// Applies a change of folds, and selects `line` or else the call that now stands for it.
function refold(line) {
  shown = unfolded(lines);
  while (!shown.includes(line)) line = line.call ?? line.parent;
  byId("fold-all").textContent = calls.some((call) => call.isFolded) ? "Unfold layers" : "Fold layers";
  select(shown.indexOf(line));
}

function reveal(line) {
  if (!line) return;
  for (let call = line.parent; call; call = call.parent) call.isFolded = false;
  refold(line);
}

// Follows a line that names an earlier step, or folds the upper operation that the line is part of.
function activate(line) {
  if (line.target) return reveal(steps.get(line.target));
  const call = line.kind === "call" ? line : (line.call ?? line.parent);
  if (!call) return;
  call.isFolded = !call.isFolded;
  refold(line);
}

function foldAll() {
  const isFolded = !calls.some((call) => call.isFolded);
  for (const call of calls) call.isFolded = isFolded;
  refold(shown[selected]);
}

function revealNext(isWanted) {
  const current = lines.indexOf(shown[selected]);
  reveal(lines.find((line, index) => index > current && isWanted(line)) ?? lines.find(isWanted));
}

function listen() {
  const page = () => Math.floor(viewport().height / LINE_HEIGHT);
  const keys = {
    ArrowDown: () => select(selected + 1),
    ArrowRight: () => select(selected + 1),
    ArrowUp: () => select(selected - 1),
    ArrowLeft: () => select(selected - 1),
    PageDown: () => select(selected + page()),
    PageUp: () => select(selected - page()),
    Home: () => select(0),
    End: () => select(shown.length - 1),
    Enter: () => activate(shown[selected]),
    f: () => revealNext((line) => line.mark),
    l: () => revealNext((line) => line.startsLoop),
    a: foldAll,
  };
  document.addEventListener("keydown", (event) => {
    const isForControl = event.target.matches(event.key === "Enter" ? "input, button" : "input");
    if (isForControl || event.altKey || event.ctrlKey || event.metaKey || !keys[event.key]) return;
    event.preventDefault();
    keys[event.key]();
  });
  list.addEventListener("click", ({ target }) => {
    const index = target.closest(".line")?.dataset.index;
    if (index === undefined) return;
    select(Number(index));
    if (target.closest(".toggle, .loop .card, .again .card")) activate(shown[selected]);
  });
  list.addEventListener("scroll", () => shown.length > MOST_DRAWN_WHOLE && drawLines());
  window.addEventListener("resize", () => {
    measure();
    drawLines();
  });
  for (const [id, key] of [["to-fault", "f"], ["to-loop", "l"], ["fold-all", "a"]]) {
    byId(id).addEventListener("click", () => {
      keys[key]();
      list.focus();
    });
  }
  byId("to-step").addEventListener("change", ({ target }) => {
    reveal(steps.get(Number(target.value)));
    list.focus();
  });
}

function drawHeader() {
  const [, outcome, subject] = data.headline.match(/^(\w+): (.*)$/s);
  document.body.className = outcome;
  byId("outcome").textContent = outcome;
  byId("subject").textContent = visible(subject);
  byId("notes").textContent = data.notes;
  // The end of a long run is out of sight, and says what is wrong.
  const end = !isTree && lines.findLast((line) => line.kind !== "note");
  if (end) byId("conclusion").append(span("arrow", `After ${counted(steps.size, "step")}: `), ...wording(end));
  if (lines.length === 0) byId("conclusion").append(span("arrow", "This verdict has no run to show."));
  document.querySelector("header").hidden = false;
}

function drawToolbar() {
  const count = (isCounted) => lines.filter(isCounted).length;
  const counts = [
    [count((line) => isTree && ["ending", "cut", "loop", "again"].includes(line.kind)), "run"],
    [steps.size, "step"],
    [lanes.filter((task) => task !== undefined).length, "task"],
    [count((line) => line.mark === "fault"), "fault"],
    [count((line) => line.mark === "timeout"), "timeout"],
  ];
  byId("summary").textContent = counts.filter(([count]) => count > 0).map((pair) => counted(...pair)).join(" · ");
  byId("to-fault").hidden = !lines.some((line) => line.mark);
  byId("to-loop").hidden = !lines.some((line) => line.startsLoop);
  byId("fold-all").hidden = calls.length === 0;
  if (calls.length > 0) byId("keys").append(" · Enter folds");
  document.querySelector("nav").hidden = false;
}

drawHeader();
if (lines.length > 0) {
  drawToolbar();
  document.querySelector("main").hidden = false;
  // The list's height decides whether a scroll bar takes some of its width.
  viewport();
  measure();
  listen();
  select(0);
  list.focus();
}
