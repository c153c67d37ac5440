import assert from "node:assert/strict";
import { until } from "./support/helpers.ts";
import { ProjectCopy } from "./support/project_copy.ts";
import { Site } from "./support/site.ts";

Deno.test("a folder, a route and one list give a feature its config, its lifecycle, alarms and notices", async () => {
  using project = new ProjectCopy();
  project.add("tests/support/toy_feature", ".");
  project.edit(
    "lib/config/features.ts",
    (text) => `import { tallyPart } from "../tally/part.ts";\n${text.replace("FEATURES = [", "$& tallyPart,")}`,
  );
  await project.build(
    `import "./serve.ts";
     import type { Config } from "./lib/config/schema.ts";
     export const limitOf = ({ tally }: Config): number | undefined => tally?.limit;`,
  );

  await using site = new Site("tally: { limt: 2 }");
  assert.match(await project.skerry(site, "check"), /Did you mean "limit"/);
  site.write("skerry.yaml", "sources: []");
  await project.serve(site);
  const count = async () => {
    const response = await site.fetch("tally", { method: "POST" });
    const text = await response.text();
    return response.ok ? text : response.status;
  };
  assert.equal(await count(), 404);

  site.write("skerry.yaml", "tally: { limit: 5 }");
  await until("it is there", async () => (await site.get("health")).notices.some(({ code }) => code === "tally.empty"));
  assert.equal(await count(), "1");
  await site.untilValue("tally.count", 1);

  site.write("skerry.yaml", "tally: { limit: 1 }");
  await site.untilState("its alarm is raised", ({ alarms }) => alarms?.some(({ id }) => id === "tally"));

  site.write("skerry.yaml", "sources: []");
  await until("it has stopped", () => site.server.log.includes("The tally stopped at 1, by config."));
  assert.equal(await count(), 404);
});
