// Takes a token's `Debug` text before and after a step, and gives its lines, marked where they differ.

const WIDEST_TOKEN_LINE = 36;

// The text as a list of items. An item is a list of strings and of `{ open, items, close }` groups.
// Brackets need not balance: the text may be cut short, or come from a handwritten `Debug`.
function parseDebug(text) {
  const stack = [{ items: [[]] }];
  const pieces = /"(?:\\.|[^"\\])*"|'(?:\\[^']+|\\'|[^'\\])'|, |[^"',()[\]{}]+|[^]/gu;
  for (const [piece] of text.matchAll(pieces)) {
    const group = stack.at(-1);
    if ("([{".includes(piece)) {
      stack.push({ open: piece, items: [[]], close: "" });
      group.items.at(-1).push(stack.at(-1));
    } else if (")]}".includes(piece) && stack.length > 1) stack.pop().close = piece;
    else if (piece === ", " && stack.length > 1) group.items.push([]);
    else group.items.at(-1).push(piece);
  }
  return stack[0].items[0];
}

function flatten(item) {
  const text = (part) => (part.open ? part.open + part.items.map(flatten).join(", ") + part.close : part);
  return item.map(text).join("");
}

// The outermost group is always broken into lines, and an inner group if it is too wide.
function layOut(item, depth = 0, end = "") {
  const indent = "  ".repeat(depth);
  const whole = indent + flatten(item).trim() + end;
  if (depth > 8 || (depth > 0 && whole.length <= WIDEST_TOKEN_LINE)) return [whole];
  const lines = [indent];
  for (const part of item) {
    if (part.open && flatten([part]).length > 2) {
      lines.push(lines.pop() + part.open, ...part.items.flatMap((inner) => layOut(inner, depth + 1, ",")));
      lines.push(indent + part.close);
    } else {
      const [line, text] = [lines.pop(), flatten([part])];
      lines.push(line + (line === indent ? text.trimStart() : text));
    }
  }
  lines.push(lines.pop().trimEnd() + end);
  return lines;
}

// Pairs of "same", "removed" or "added" and a line, by a longest common subsequence.
function tokenDifference(before, after) {
  const [old, now] = [before, after].map((text) => layOut(parseDebug(text)));
  const common = Array.from({ length: old.length + 1 }, () => new Uint16Array(now.length + 1));
  for (let i = old.length - 1; i >= 0; i--) {
    for (let j = now.length - 1; j >= 0; j--) {
      common[i][j] = old[i] === now[j] ? common[i + 1][j + 1] + 1 : Math.max(common[i + 1][j], common[i][j + 1]);
    }
  }
  const lines = [];
  for (let i = 0, j = 0; i < old.length || j < now.length; ) {
    if (old[i] === now[j]) {
      lines.push(["same", now[j++]]);
      i++;
    } else if (i < old.length && (j === now.length || common[i + 1][j] >= common[i][j + 1])) {
      lines.push(["removed", old[i++]]);
    } else lines.push(["added", now[j++]]);
  }
  return lines;
}
