import { runSkerry, skerryCommand, startSkerry, tempFolder } from "../skerry_process.ts";
import { cabinSeconds } from "./cabin_data.ts";
import { download, type Result, timed } from "./measure.ts";

const METRICS = 50;
const BATCH_SECONDS = 200;
const BATCHES = 400;
const VALUES = METRICS * BATCH_SECONDS * BATCHES;

/** Values a second stored durably: posted by one client that waits for each 204, and imported from CSV. */
export async function* ingest(): AsyncGenerator<Result> {
  const data = cabinSeconds(Date.UTC(2026, 0, 1) / 1000, METRICS);
  const bodies = Array.from(
    { length: BATCHES },
    () => JSON.stringify(Array.from({ length: BATCH_SECONDS }, () => data.next().value).flat()),
  );
  const target = { limit: 200_000, atLeast: true };
  using folder = tempFolder();
  const cwd = folder.path;
  await using server = await startSkerry("serve", { cwd, env: { SKERRY_SECRET: "bench" } });
  const posting = await timed(1, async () => {
    for (const body of bodies) {
      await download(`${server.url}api/v1/readings`, {
        method: "POST",
        body,
        headers: { authorization: "Bearer bench" },
      });
    }
  });
  yield { what: "Stored through POST readings", value: VALUES / posting * 1000, unit: "values/s", target };

  await Deno.writeFile(`${cwd}/all.csv`, skerryCommand(["export"], { cwd }).outputSync().stdout);
  const importing = await timed(1, async () => {
    const { code, stderr } = await runSkerry(["import", "all.csv"], { cwd, env: { SKERRY_DATA: "imported" } });
    if (code) throw new Error(stderr);
  });
  yield { what: "Stored through import", value: VALUES / importing * 1000, unit: "values/s", target };
}
