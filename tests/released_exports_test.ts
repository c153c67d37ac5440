import assert from "node:assert/strict";
import { ROOT } from "../scripts/files.ts";
import { exportsOf } from "./support/exports.ts";

// A line for each file of the first release: its path, and what it exported. It is never remade.
const RELEASED = Deno.readTextFileSync(`${ROOT}/tests/fixtures/exports-1.txt`).trim().split("\n");

Deno.test("every released export, and every method of a released class, is still at its path", async () => {
  const lost = [];
  for (const [path, ...names] of RELEASED.map((line) => line.split(" "))) {
    const present = await exportsOf(`${ROOT}/${path}`).catch((
      error,
    ) => (lost.push(`${path}: ${error.message}`), names));
    lost.push(...names.filter((name) => !present.includes(name)).map((name) => `${path}: ${name}`));
  }
  assert.deepEqual(lost, []);
  assert.ok(RELEASED.length > 300);
});
