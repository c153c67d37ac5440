// What a site has learnt about its devices outlasts a rename, and a move to a new machine.
import assert from "node:assert/strict";
import { tempFolder, until } from "./support/helpers.ts";
import { Site } from "./support/site.ts";

const saved = (site, name) => {
  try {
    return JSON.parse(Deno.readTextFileSync(`${site.path}/data/${name}.json`));
  } catch {
    return undefined;
  }
};

Deno.test("a private metric stays private, and the main battery the main one, through rename, backup and restore", async () => {
  await using site = await Site.start({ posted: ["bank", "tracker"] });
  const time = Date.now() - 5000;
  await site.post([{ device: "tracker", time, values: { note: "59.9139, 10.7522" } }]);
  await site.post([{ device: "tracker", time: time + 1000, values: { note: "parked" } }]);
  await until("the verdict is on disk", () => saved(site, "privacy")?.found["tracker.note"]);
  await site.stop();
  site.write("data/totals.json", JSON.stringify({ version: 1, main: { device: "tracker", sure: true }, facts: [] }));
  assert.equal((await site.cli("rename", "tracker", "van")).code, 0);
  using stick = tempFolder();
  assert.equal((await site.cli("backup", stick.path)).code, 0);

  await using spare = new Site();
  assert.equal((await spare.cli("restore", stick.path)).code, 0);
  assert.equal(saved(spare, "privacy").found["van.note"], "position");
  assert.equal(saved(spare, "totals").main.device, "van");
  await spare.start();
  const answer = await (await spare.fetch("api/v1/history?metrics=van.note&points=10")).text();
  assert.doesNotMatch(answer, /59\.9/);
});
