// Drives one tab of headless Chromium over the DevTools protocol's pipe, on local files only.

import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

const FLAGS = `--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking
  --disable-component-update --disable-sync --remote-debugging-pipe`.split(/\s+/);

export async function launch() {
  const profile = mkdtempSync(join(tmpdir(), "chromium-"));
  // Chromium's sandbox does not start as root.
  const flags = [...FLAGS, `--user-data-dir=${profile}`, ...(process.getuid?.() === 0 ? ["--no-sandbox"] : [])];
  const browser = spawn(process.env.CHROMIUM ?? "chromium", flags, { stdio: ["ignore", "ignore", "ignore", "pipe", "pipe"] });

  const pending = new Map();
  let [lastId, unread, sessionId, onLoad] = [0, ""];
  // What the open page has asked for, and what has gone wrong in it.
  const tab = { requests: [], errors: [] };
  browser.on("exit", () => pending.forEach((settle) => settle({ error: { message: "Chromium has exited" } })));
  browser.stdio[4].setEncoding("utf8").on("data", (chunk) => {
    const messages = (unread + chunk).split("\0");
    unread = messages.pop();
    for (const { id, method, params, ...reply } of messages.map((text) => JSON.parse(text))) {
      pending.get(id)?.(reply);
      pending.delete(id);
      if (method === "Page.loadEventFired") onLoad?.();
      if (method === "Network.requestWillBeSent") tab.requests.push(params.request.url);
      if (method === "Runtime.exceptionThrown") tab.errors.push(params.exceptionDetails.exception.description);
      if (method === "Log.entryAdded" && params.entry.level === "error") tab.errors.push(params.entry.text);
    }
  });
  const send = (method, params) =>
    new Promise((resolve, reject) => {
      pending.set(++lastId, ({ error, result }) => (error ? reject(new Error(error.message)) : resolve(result)));
      browser.stdio[3].write(`${JSON.stringify({ id: lastId, method, params, sessionId })}\0`);
    });

  const { targetId } = await send("Target.createTarget", { url: "about:blank" });
  ({ sessionId } = await send("Target.attachToTarget", { targetId, flatten: true }));
  for (const domain of ["Page", "Runtime", "Network", "Log"]) await send(`${domain}.enable`);

  return Object.assign(tab, {
    async open(file, { scheme = "light", width = 1280, height = 720, scripts = true } = {}) {
      await send("Emulation.setDeviceMetricsOverride", { width, height, deviceScaleFactor: 1, mobile: false });
      await send("Emulation.setEmulatedMedia", { features: [{ name: "prefers-color-scheme", value: scheme }] });
      await send("Emulation.setScriptExecutionDisabled", { value: !scripts });
      [tab.requests, tab.errors] = [[], []];
      const loaded = new Promise((resolve) => (onLoad = resolve));
      const { errorText } = await send("Page.navigate", { url: new URL(file, "file:///").href });
      if (errorText) throw new Error(`${file}: ${errorText}`);
      await loaded;
    },
    // Calls `action` inside the page.
    async evaluate(action, ...values) {
      const expression = `(${action})(...${JSON.stringify(values)})`;
      const { result, exceptionDetails } = await send("Runtime.evaluate", { expression, returnByValue: true, awaitPromise: true });
      if (exceptionDetails) throw new Error(result.description);
      return result.value;
    },
    texts: (selector) => tab.evaluate((selector) => [...document.querySelectorAll(selector)].map((it) => it.textContent), selector),
    async press(...keys) {
      for (const key of keys) await send("Input.dispatchKeyEvent", { type: "rawKeyDown", key });
    },
    async click(selector) {
      const box = await tab.evaluate((selector) => document.querySelector(selector).getBoundingClientRect().toJSON(), selector);
      const at = { x: box.x + box.width / 2, y: box.y + box.height / 2, button: "left", clickCount: 1 };
      for (const type of ["mousePressed", "mouseReleased"]) await send("Input.dispatchMouseEvent", { type, ...at });
    },
    async screenshot(file) {
      writeFileSync(file, (await send("Page.captureScreenshot")).data, "base64");
    },
    async close() {
      sessionId = undefined;
      await Promise.all([once(browser, "exit"), send("Browser.close").catch(() => {})]);
      rmSync(profile, { recursive: true, force: true, maxRetries: 5 });
    },
  });
}
