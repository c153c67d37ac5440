import assert from "node:assert/strict";
import { productFiles, ROOT } from "../../scripts/files.ts";
import { FakeClock } from "../../tests/support/fake_clock.ts";
import { combined, logNotices } from "./health.ts";

async function logOf(...rounds) {
  const [clock, lines] = [new FakeClock("2026-03-02T08:00Z"), []];
  const stop = logNotices(() => rounds.shift() ?? [], clock, (line) => lines.push(line));
  await clock.advance(60_000);
  stop();
  return lines;
}

Deno.test("a notice is logged once for its code and subject, however it is worded", async () => {
  const lost = (subject, message) => ({ code: "spool.lost", subject, message });
  assert.deepEqual(await logOf([lost("cut", "One was")], [lost("cut", "Two were"), lost("full", "Full")]), [
    "One was",
    "Full",
  ]);
});

Deno.test("what its own part logs is left out, unless it is of another site", async () => {
  const failing = { severity: "error", code: "history.failing", message: "Any words" };
  const site = (id) => ({ id, health: () => ({ history: { saving: false }, notices: [failing] }) });
  const { notices } = combined([site("own"), site("a"), site("b")], "own");
  assert.deepEqual(await logOf([...notices, { ...failing, relayed: true, message: "At the site" }]), [
    "a: Any words",
    "b: Any words",
    "At the site",
  ]);
});

Deno.test("an older source's notices, which have no code, are each logged once", async () => {
  const old = (message) => ({ message, relayed: true });
  assert.deepEqual(await logOf([old("5 lost"), old("Full")], [old("17 lost")]), ["5 lost", "Full"]);
});

Deno.test("the docs list the codes that notices have, and no others", () => {
  const read = (path) => Deno.readTextFileSync(`${ROOT}/${path}`);
  const given = productFiles().filter((path) => /\.tsx?$/.test(path)).map(read).filter((text) =>
    /CodedNotice/.test(text)
  )
    .flatMap((text) => [...text.matchAll(/(?:code: |warningIf\(|add\(\s*"\w+",)([^,]*)/g)])
    .flatMap(([, argument]) => argument.match(/(?<=")[a-z_.]+(?=")/g) ?? []);
  const table = read("docs/api.md").split("## Notices")[1].split("\n## ")[0];
  const listed = [...table.matchAll(/^\| (`.*?)\|/gm)].flatMap(([, cell]) => cell.match(/[a-z_.]+/g));
  assert.deepEqual([...new Set(given)].sort(), listed.sort());
});
