import { HistoryFile } from "../../lib/store/sqlite/history_file.ts";
import { MINUTE } from "../../lib/util/duration.ts";
import { startSkerry, tempFolder } from "../skerry_process.ts";
import { cpuSecondsOf, download, memoryOf, type Result, timed } from "./measure.ts";
import { packDays } from "./pack_history.ts";

const END = Date.UTC(2026, 0, 1);
const RUNS = 5;

/** Drift reads only quarter-hour rollups and coarser ones, so a reading every five minutes stands for any pace. */
export async function* drift(): AsyncGenerator<Result> {
  using folder = tempFolder();
  writeYear(folder.path);
  await using server = await startSkerry("serve", { cwd: folder.path });
  const ask = () => download(`${server.url}api/v1/drift?to=${END}`);
  yield { what: "A year's drift of 8 packs of 16 cells, the first time", value: await timed(1, ask), unit: "ms" };
  const before = cpuSecondsOf(server.process.pid);
  yield { what: "The same again", value: await timed(RUNS, ask), unit: "ms" };
  yield { what: "CPU for it", value: 1000 * (cpuSecondsOf(server.process.pid) - before) / RUNS, unit: "ms" };
  yield {
    what: "Peak memory meanwhile",
    value: memoryOf(server.process.pid, "VmHWM"),
    unit: "MiB",
    target: { limit: 150 },
  };
}

function writeYear(cwd: string): void {
  Deno.mkdirSync(`${cwd}/data`);
  using file = new HistoryFile(`${cwd}/data/history.db`);
  const packs = Array.from(
    { length: 8 },
    (_, i) => ({ device: `pack_${i + 1}`, cells: 16, weak: { cell: 7, by: 10 * i } }),
  );
  for (const readings of packDays(packs, END, 365, 5 * MINUTE)) file.writeSealed(readings);
}
