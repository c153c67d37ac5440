import assert from "node:assert/strict";
import { Site } from "./support/site.ts";

Deno.test("rename refuses to uncover what the config hides, and what was made from it stays hidden too", async () => {
  await using site = await Site.start({
    posted: ["p"],
    derived: [{ metric: "x.twice", expr: "p.flow * 2" }],
    privacy: { hide: ["p.*"] },
  });
  await site.post([{ device: "p", time: Date.now() - 2000, values: { flow: 7 } }]);
  await site.stop();
  const hiding = (entry) => site.write("skerry.yaml", JSON.stringify({ posted: ["pump"], privacy: { hide: [entry] } }));
  hiding("p.*");
  const refused = await site.cli("rename", "p", "pump", "--force");
  assert.notEqual(refused.code, 0);
  assert.match(refused.stderr, /nothing has been renamed.*privacy: \{ hide: \[pump\.\*\] \}/s);

  hiding("pump.*");
  assert.equal((await site.cli("rename", "p", "pump")).code, 0);
  await site.start();
  for (const metric of ["pump.flow", "x.twice"]) {
    assert.equal((await site.call(`history?metrics=${metric}`)).status, 403);
  }
});
