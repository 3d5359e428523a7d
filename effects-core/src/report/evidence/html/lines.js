// Takes the JSON of `rows.rs`, and gives the lines of the list and its lanes. It touches no element.
//
// A row gives one line. It also gives a `note` line for each task that waits, is polled or is
// cancelled, and a `call` and a `reply` line for each upper operation of a layer that it starts
// or ends. A line's `parent` is the `call` that it stands beneath.

// A folded call lists the changes of its steps, up to about this many characters.
const LONGEST_CHANGES = 400;

function toLines({ rows = [], opening = [], texts = [], locations = [] }) {
  const lines = [];
  const steps = new Map();
  // What holds on the way to the current row. Each branch starts from what held at its fork.
  let calls = new Map();
  let token;
  const forks = [];

  const noteLine = (note) => {
    const [task, location] = [texts[note.task], locations[note.location]];
    return { kind: "note", task, words: withoutPrefix(texts[note.text], task, " "), location };
  };
  // Futures may be polled before the first step.
  for (const note of opening) lines.push({ depth: 0, continues: 0, level: 0, ...noteLine(note) });

  for (const row of rows) {
    const { kind, depth = 0, continues = 0 } = row;
    const fork = kind === "branch" ? forks[depth - 1] : undefined;
    if (fork) calls = new Map(fork.calls);
    const [task, before] = [texts[row.task], texts[row.before] ?? token];
    token = texts[row.after] ?? before;

    let opensBranch = kind === "branch";
    const add = (line) => {
      lines.push({ depth, continues, opensBranch, before: token, after: token, ...line });
      opensBranch = false;
      const added = lines.at(-1);
      added.level = added.parent ? added.parent.level + 1 : 0;
      return added;
    };

    let parent;
    const answered = [];
    for (const upper of row.uppers ?? []) {
      const key = `${parent?.key ?? ""}/${upper.text}`;
      if (!upper.continued || !calls.has(key)) {
        const operation = withoutPrefix(texts[upper.text], task, ": ");
        const location = locations[upper.location];
        const call = add({ kind: "call", key, task, operation, location, parent, before, after: before });
        calls.set(key, { call });
      }
      const { call, changes } = calls.get(key);
      const isAdded = row.changes && !(changes?.length > LONGEST_CHANGES);
      if (isAdded) calls.set(key, { call, changes: changes ? `${changes}; ${row.changes}` : row.changes });
      parent = call;
      parent.hiddenMark ??= row.mark;
      if (upper.answer !== undefined) answered.unshift([parent, texts[upper.answer]]);
    }

    const line = add({
      ...row,
      task,
      parent,
      before,
      after: token,
      fork: fork?.line,
      operation: texts[row.operation],
      answer: texts[row.answer],
      location: locations[row.location],
    });
    if (row.number) steps.set(row.number, line);
    if (kind === "fork") forks[depth] = { line, calls };
    if (kind === "loop") steps.get(row.target).startsLoop = true;

    for (const [call, answer] of answered) {
      const { task, operation, location, parent } = call;
      const hiddenChanges = calls.get(call.key).changes;
      add({ kind: "reply", call, task, operation, answer, location, parent, hiddenChanges });
      calls.delete(call.key);
    }
    for (const note of row.notes ?? []) add(noteLine(note));
  }

  // In a tree, the lines between a loop's two ends include other runs.
  if (forks.length === 0 && lines.at(-1)?.kind === "loop") {
    let start = lines.findIndex((line) => line.startsLoop);
    while (lines[start - 1]?.kind === "call") start--;
    for (const line of lines.slice(start)) line.isInLoop = true;
  }
  return { lines, steps, isTree: forks.length > 0 };
}

// Leaves out a task's name at the start of `text`, where the lane says it already.
function withoutPrefix(text, task, separator) {
  const names = task === undefined ? [] : [task, task.replace(/^task /, "")];
  const prefix = names.map((name) => name + separator).find((prefix) => text.startsWith(prefix));
  return text.slice(prefix?.length ?? 0);
}

// Whether a line stands in a task's lane, and not across all lanes.
function hasLane(line) {
  return line.operation !== undefined || line.kind === "note";
}

// The tasks, in order. `undefined` is the program outside any task.
function toLanes(lines) {
  const tasks = [...new Set(lines.filter(hasLane).map((line) => line.task))];
  const named = tasks.filter((task) => task !== undefined);
  const { compare } = new Intl.Collator("en", { numeric: true });
  named.sort((left, right) => (right === "main") - (left === "main") || compare(left, right));
  return named.length < tasks.length || tasks.length === 0 ? [undefined, ...named] : named;
}

// The lines that no folded call hides. A folded call and its reply are one line if they are adjacent.
function unfolded(lines) {
  const isHidden = (line) => line.parent && (line.parent.isFolded || isHidden(line.parent));
  const shown = [];
  for (const line of lines) {
    if (line.kind === "call") line.reply = undefined;
    // The first line of a branch stays, or the tree would lose its shape.
    if (isHidden(line) && !line.opensBranch) continue;
    if (line.call?.isFolded && line.call === shown.at(-1)) line.call.reply = line;
    else shown.push(line);
  }
  return shown;
}
