// Follows the links of the manual as rustdoc renders it. `.ci/browser` runs this.

import assert from "node:assert/strict";
import { existsSync, readFileSync, readdirSync } from "node:fs";
import { after, test } from "node:test";

import { launch } from "./chromium.mjs";

const { GUIDE, PAGES } = process.env;
const tab = await launch();
after(() => tab.close());

test("links lead to pages and headings, and figures show", async () => {
  const pages = readdirSync("docs").filter((file) => file.endsWith(".md"));
  let [headings, figures] = [0, 0];
  for (const module of [".", ...pages.map((file) => file.slice(0, -3).replaceAll("-", "_"))]) {
    await tab.open(`${GUIDE}/${module}/index.html`);
    const links = await tab.evaluate(() => [...document.querySelectorAll(".docblock a[href]")].map((link) => link.href));
    for (const link of links.map((link) => new URL(link)).filter((link) => link.protocol === "file:")) {
      assert.ok(existsSync(link), `${link} in ${module}`);
      if (!link.hash) continue;
      assert.ok(readFileSync(link, "utf8").includes(` id="${decodeURIComponent(link.hash.slice(1))}"`), `${link} in ${module}`);
      headings += link.pathname.includes(`/${module}/`) ? 0 : 1;
    }
    const widths = await tab.evaluate(() =>
      Promise.all([...document.querySelectorAll(".docblock img")].map((image) => image.decode().then(() => image.naturalWidth))),
    );
    assert.ok(widths.every((width) => width > 0), module);
    figures += widths.length;
    await tab.screenshot(`${PAGES}/guide-${module.replace(".", "index")}.png`);
  }
  assert.ok(headings > 20 && figures > 0);
});
