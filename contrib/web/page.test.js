// Drives the page in headless Chromium, and holds its verdicts against those of the program in $POMVERIFY.

import assert from "node:assert/strict";
import { execFileSync, spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { readFileSync, readdirSync } from "node:fs";
import { after, beforeEach, test } from "node:test";
import { fileURLToPath } from "node:url";
import { chromium } from "playwright-core";
import { PAGE } from "./scripts.js";

const fixture = (name) => fileURLToPath(new URL(`../../fixtures/${name}`, import.meta.url));
const sha256 = (bytes) => createHash("sha256").update(bytes).digest();
const OTHER_KIND = /\x64kind(\x66kummer|\x67periods|\x6cberrizbeitia)/;

const executablePath = process.env.CHROMIUM ?? execFileSync("sh", ["-c", "command -v chromium"], { encoding: "utf8" }).trim();
const browser = await chromium.launch({ executablePath, args: ["--disable-gpu", "--disable-quic"] });
const page = await browser.newPage({ offline: true });
const mishaps = [];
page.on("pageerror", (error) => mishaps.push(error.message));
page.on("request", (request) => /^(file|blob):/.test(request.url()) || mishaps.push(request.url()));
page.on("dialog", (dialog) => dialog.accept());
beforeEach(() => page.goto(PAGE.href));
after(async () => {
  await browser.close();
  assert.deepEqual(mishaps, []);
});

async function choose(certificate, hint = []) {
  await page.setInputFiles("#hint", hint);
  await page.setInputFiles("#certificate", certificate);
}

async function result() {
  const { ready, ...data } = await page.locator("#result[data-verdict]").evaluate((section) => ({ ...section.dataset }));
  assert.equal(ready, undefined);
  return { ...data, text: await page.innerText("#result") };
}

async function check(certificate, hint) {
  await choose(certificate, hint);
  await page.dispatchEvent(hint ? "#quick" : "#full", "click");
  return result();
}

async function drop(...files) {
  const contents = files.map((file) => [file.split("/").at(-1), [...readFileSync(fixture(file))]]);
  await page.evaluate((contents) => {
    const dataTransfer = new DataTransfer();
    for (const [name, bytes] of contents) dataTransfer.items.add(new File([new Uint8Array(bytes)], name));
    document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
  }, contents);
}

for (const folder of ["valid", "invalid", "malformed", "old-formulas", "hints/valid", "hints/invalid", "hints/malformed"]) {
  test(`${folder} has the verdicts of pomverify`, async () => {
    const quick = folder.startsWith("hints");
    let compared = 0;
    for (const name of readdirSync(fixture(folder)).filter((name) => name.endsWith(".cbor"))) {
      const path = fixture(`${folder}/${name}`);
      const ours = await check(path, quick ? path.replace(/cbor$/, "hint") : undefined);
      if (OTHER_KIND.test(readFileSync(path, "latin1"))) {
        assert.equal(ours.verdict, "unsupported", name);
        continue;
      }
      const theirs = JSON.parse(spawnSync(process.env.POMVERIFY, ["--json", path, ...(quick ? ["--quick"] : [])]).stdout);
      assert.equal(ours.verdict, theirs.verdict, name);
      assert.equal(ours.text.includes("The hint failed, not the certificate"), theirs.hint_failed === true, name);
      if (ours.verdict === "prime") {
        assert.equal(ours.check, theirs.check, name);
        assert.ok((await page.innerText("#facts")).includes(theirs.sha256), name);
      } else if (ours.verdict === "invalid") {
        assert.equal(ours.rule, name.split("-")[0], name);
      }
      compared++;
    }
    assert.ok(compared > 0);
  });
}

test("the claim and both costs show before any check", async () => {
  await drop("hints/valid/J7729.hint", "hints/valid/J7729.cbor");
  await page.waitForSelector("#result[data-ready]", { state: "attached" });
  const facts = await page.innerText("#facts");
  for (const part of [/18318777099127552291…49640314692515777591 \(2,328 digits/, /Full check\s+19,3\d\d products/, /Quick check\s+[\d,]+ products/]) {
    assert.match(facts, part);
  }
  assert.ok(facts.includes(sha256(readFileSync(fixture("hints/valid/J7729.hint"))).toString("hex")));
  assert.equal(await page.innerText("#result"), "");
});

test("a drop takes one proof, and a new one displaces the old hint", async () => {
  await drop("valid/M7.cbor", "valid/two.cbor");
  await page.getByText("Nothing was taken").waitFor();
  assert.ok(await page.isDisabled("#full"));
  await drop("hints/valid/J7729.hint");
  await drop("hints/valid/J7729.cbor");
  await page.click("#quick");
  assert.equal((await result()).verdict, "prime");
  await drop("valid/M7.cbor");
  await page.waitForSelector("#quick:disabled");
  assert.equal(await page.innerText("#result"), "");
});

test("the full check ignores a hint that failed", async () => {
  assert.equal((await check(fixture("valid/M7.cbor"), fixture("hints/malformed/E3-cut.hint"))).verdict, "malformed");
  await page.click("#full");
  assert.match((await result()).text, /^Prime[^]*Full, which assumes nothing/);
});

test("the keyboard alone checks an expected number, and typing withdraws the verdict", async () => {
  await choose(fixture("valid/J1129.cbor"));
  for (const id of ["certificate", "hint", "expected"]) {
    await page.keyboard.press("Tab");
    assert.equal(await page.evaluate(() => document.activeElement.id), id);
  }
  await page.keyboard.type("J1129\n");
  assert.match((await result()).text, /^Prime[^]*the number that you gave/);
  assert.equal(await page.evaluate(() => document.activeElement.id), "result");
  await page.press("#expected", "End");
  await page.keyboard.type("1");
  assert.equal(await page.innerText("#result"), "");
  await page.keyboard.press("Enter");
  assert.equal((await result()).rule, "C2");
  await page.fill("#expected", "5!+1");
  await page.keyboard.press("Enter");
  assert.match((await result()).text, /^No verdict[^]*expected number cannot be read/);
});

test("a long check shows its progress, keeps its files, and stops", async () => {
  await choose(fixture("catalog/J132269.cbor"));
  await page.click("#full");
  await page.getByText(/\d+% done, about \d+ \w+ left/).waitFor();
  assert.ok((await page.locator("#bar").evaluate((bar) => bar.value)) > 0);
  await drop("valid/M7.cbor");
  await page.getByText("stop the check first").waitFor();
  await page.keyboard.press("Enter");
  assert.equal((await result()).verdict, "stopped");
});

test("names and notes stay text, and fit a phone", async () => {
  const text = (value) => Buffer.concat([Buffer.from([0x78, Buffer.byteLength(value)]), Buffer.from(value)]);
  const note = "<img src=x onerror=alert(1)>\u202e\n" + "w".repeat(200);
  const body = Buffer.concat([Buffer.from("\xa3\x61n\x41\x02\x64kind\x67trivial\x65notes\xa1\x61k", "latin1"), text(note)]);
  const buffer = Buffer.concat([readFileSync(fixture("valid/M7.cbor")).subarray(0, 13), body, Buffer.from([0x58, 32]), sha256(body)]);
  await page.setViewportSize({ width: 320, height: 640 });
  assert.equal((await check({ name: "<b>prime.cbor", mimeType: "", buffer })).verdict, "prime");
  const facts = await page.innerText("#facts");
  assert.ok(facts.includes("<b>prime.cbor") && facts.includes("k: <img src=x onerror=alert(1)>\\u{202e}\\u{a}www"), facts);
  assert.equal(await page.locator("img, b").count(), 0);
  assert.ok(await page.evaluate(() => document.documentElement.scrollWidth <= 320));
});
