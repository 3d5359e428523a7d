// Uses the pages that `pages.rs` wrote, as a reader would. `.ci/browser` runs this.

import assert from "node:assert/strict";
import { readFileSync, readdirSync } from "node:fs";
import { after, test } from "node:test";

import { launch } from "./chromium.mjs";

const { PAGES } = process.env;
const tab = await launch();
after(() => tab.close());

const open = (name, options) => tab.open(`${PAGES}/${name}.html`, options);
const text = async (selector) => (await tab.texts(selector)).join("\n");
const selected = () => text("[aria-selected=true] .card");
const boxes = (selector) =>
  tab.evaluate((selector) => [...document.querySelectorAll(selector)].map((it) => it.getBoundingClientRect().toJSON()), selector);

async function assertSelectedIsInSight() {
  const [[card], [list], [lanes]] = await Promise.all(["[aria-selected=true] .card", "#list", "#lanes"].map(boxes));
  assert.ok(card.top >= lanes.bottom && card.bottom <= list.bottom && card.left >= 0 && card.right <= list.right);
}

test("every page loads nothing else, and has light and dark colours", async () => {
  const names = readdirSync(PAGES).filter((file) => file.endsWith(".html")).map((file) => file.slice(0, -5));
  assert.ok(names.length >= 10);
  for (const name of names) {
    for (const scheme of ["light", "dark"]) {
      await open(name, { scheme });
      await tab.press("End", "Enter", "f", "l", "a", "a", "Home", "ArrowDown");
      await tab.screenshot(`${PAGES}/${name}-${scheme}.png`);
      assert.deepEqual([tab.errors, tab.requests], [[], [new URL(`file://${PAGES}/${name}.html`).href]]);
      const colours = await tab.evaluate(() => ["backgroundColor", "color"].map((key) => getComputedStyle(document.body)[key]));
      assert.deepEqual(colours.map((colour) => colour.match(/\d+/)[0] > 128), [scheme === "light", scheme === "dark"]);
    }
  }
});

test("each operation stands in its task's lane", async () => {
  await open("tasks");
  assert.deepEqual(await tab.texts("#lanes .lane"), ["ann", "bob"]);
  const lanes = (await boxes("#lanes .lane")).map((box) => box.left);
  assert.deepEqual((await boxes(".step .card")).map((box) => lanes.indexOf(box.left)), [0, 0, 0, 0, 1, 1, 0, 1, 1]);
  assert.match(await text("#conclusion"), /After 9 steps: returns \(\), and on_return "no deposit is lost" is false/);
});

test("keys and clicks select a step, with its source line and what it changed", async () => {
  await open("tasks");
  await tab.press("ArrowUp", "ArrowDown", "ArrowRight", "ArrowRight", "ArrowLeft");
  assert.equal(await selected(), "faultWrite(10) → false");
  assert.deepEqual(await tab.texts(".token :is(.added, .removed)"), []);

  await tab.click("#line-7");
  assert.deepEqual(await tab.texts(".token :is(.added, .removed)"), ["−  balance: 10,", "+  balance: 5,"]);
  assert.equal(await text(".changed"), "balance: 10 → 5");
  const [file, line] = (await tab.texts(".file"))[0].split(":");
  const code = readFileSync(file, "utf8").split("\n")[line - 1].trim();
  assert.match(code, /let is_saved = Bank::write/);
  assert.equal(await text(".source .current"), line + code);

  await tab.click("#to-fault");
  assert.equal(await text("[aria-selected=true] .number"), "3");
});

test("a layer's operations fold, one at a time and all at once", async () => {
  await open("layers");
  assert.deepEqual(await tab.texts(".call .operation"), ["Deposit(10)", "Deposit(5)"]);
  assert.equal((await boxes(".step")).length, 9);
  await tab.press("Enter");
  assert.deepEqual(await tab.texts(".step .number"), ["5", "6", "8", "9"]);
  assert.match(await selected(), /^▸faultDeposit\(10\)/);
  await tab.press("Enter", "a");
  assert.equal((await boxes(".step")).length, 0);
  await tab.press("f");
  assert.equal(await selected(), "faultWrite(10) → false");
});

test("a loop is marked from its first step, and its end leads there", async () => {
  await open("loop");
  assert.deepEqual(await tab.texts(".in-loop .card"), ["loopRead → 1", "timeoutClock(Sleep(1s)) → ()", "↺ loops back to step 2, for ever"]);
  await tab.press("End", "Enter");
  assert.equal(await selected(), "loopRead → 1");
});

test("10,000 steps are drawn a screen at a time", async () => {
  await open("long");
  await tab.press("End", "ArrowUp");
  assert.equal(await selected(), "Write(10000) → true");
  await assertSelectedIsInSight();

  await tab.evaluate(() => Object.assign(document.getElementById("to-step"), { value: 5000 }).dispatchEvent(new Event("change")));
  await tab.press("ArrowDown");
  assert.equal(await text(".changed"), "balance: 5000 → 5001");
  await assertSelectedIsInSight();

  await tab.evaluate(() => new Promise((resolve) => {
    document.getElementById("list").scrollTop = 28 * 2000;
    requestAnimationFrame(() => requestAnimationFrame(resolve));
  }));
  const numbers = await tab.texts(".number");
  assert.ok(numbers.includes("2001") && numbers.includes("2015") && numbers.length < 100, `${numbers}`);
});

test("many lanes scroll to the selected step, in a narrow window too", async () => {
  for (const width of [1280, 500]) {
    await open("crowd", { width });
    assert.deepEqual((await tab.texts("#lanes .lane")).slice(8, 11), ["task 9", "task 10", "task 11"]);
    await tab.press("End", "ArrowUp");
    assert.equal(await selected(), "Pass(23) → ()");
    await assertSelectedIsInSight();
  }
});

test("a branch of a tree starts from the token at its fork", async () => {
  await open("tree");
  assert.match(await text("#summary"), /^7 runs · 6 steps/);
  await tab.press("f", "f");
  assert.equal(await selected(), "faultWrite(2) → false");
  assert.match(await text("#details"), /Branch of step 2.*balance: 1,/);
});

test("waiting and cancelled tasks are in their lanes", async () => {
  await open("deadlock");
  assert.deepEqual(await tab.texts(".note .card"), ["waits at Mutex(Acquire(1))", "waits at Mutex(Acquire(0))"]);
  assert.deepEqual((await boxes(".note .card")).map((box) => box.left), (await boxes("#lanes .lane")).map((box) => box.left));
  await open("cancelled");
  assert.deepEqual(await tab.texts("#lanes .lane"), ["timer", "writer"]);
  assert.equal(await text(".note .card"), "is cancelled: Write(1) never took effect");
});

test("a panic and a limit give their reasons", async () => {
  await open("panic");
  assert.match(await text("header"), /panicked.*the account is overdrawn.*the program panics/s);
  await open("unknown");
  assert.match(await text("header"), /unknown.*max_states\(3\).*no run to show/s);
  assert.equal((await boxes("main"))[0].height, 0);
});

test("users' text stays text, with scripts and without", async () => {
  const awkward = "</script><!--<script>\"'`${x}\\&lt;\\n<img src=x onerror=alert(1)>\\u{2028}{data}";
  await open("awkward");
  for (const selector of ["#subject", "#conclusion", "#lanes .lane", "#line-0 .card", "#line-1 .answer"]) {
    assert.ok((await text(selector)).includes(awkward), selector);
  }
  // A token is broken into lines at its brackets.
  const squeezed = (words) => words.replace(/[\s,]/g, "");
  assert.ok(squeezed(await text(".token :is(.same, .added) > :last-child")).includes(squeezed(awkward)));
  assert.match(await text(".source"), /\/\/ <\/script><img/);
  assert.deepEqual([(await boxes("img")).length, (await boxes("script")).length], [0, 2]);

  await open("awkward", { scripts: false });
  assert.match(await text("noscript pre"), /^refuted: on_return "<\/script><!--<script>.*&lt;.*2\. .*Lookup/s);
  assert.equal((await boxes("img")).length, 0);
});

test("a future has one lane, whether it performs, is only polled, or waits", async () => {
  await open("futures");
  assert.deepEqual(await tab.texts("#lanes .lane"), ["main", "teller"]);
  await open("pending");
  assert.deepEqual(await tab.texts("#lanes .lane"), ["main", "auditor", "greeter"]);
  assert.equal(await text("#notes"), "");
  assert.match(await text(".note .card"), /^is polled, and ends\n[^]*waits to be woken.*spawned at/);
});
