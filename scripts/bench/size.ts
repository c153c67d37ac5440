import { windows } from "../../lib/history/paging.ts";
import { END_OF_TIME } from "../../lib/util/duration.ts";
import { concat } from "../../lib/store/series.ts";
import { HistoryFile } from "../../lib/store/sqlite/history_file.ts";
import { BLOCKS, THINNED } from "../../lib/store/sqlite/keys.ts";
import { exists } from "../../lib/util/files.ts";
import { ROOT } from "../files.ts";
import { runSkerry, startSkerry, tempFolder } from "../skerry_process.ts";
import { cabinSeconds } from "./cabin_data.ts";
import { folderBytes, type Result } from "./measure.ts";
import { Victoria } from "./victoria.ts";

const TELEMETRY = `${ROOT}/../shared/samples/telemetry/opencem-inverter.csv.gz`;
/** A record's version byte and checksum. */
const FRAME_BYTES = 5;

/** Bytes per value, on real telemetry and on a simulated day at 1 Hz. */
export async function* size(): AsyncGenerator<Result> {
  if (exists(TELEMETRY)) {
    yield* compare("real telemetry", true, (cwd) => runSkerry(["import", TELEMETRY, "--device", "inverter"], { cwd }));
  } else console.error("The real telemetry is left out: ../shared/samples/telemetry is absent.");
  yield* compare("a simulated day at 1 Hz", false, (cwd) => {
    using file = new HistoryFile(`${cwd}/data/history.db`);
    const data = cabinSeconds(Date.UTC(2026, 0, 1) / 1000, 50);
    for (let hour = 0; hour < 24; hour++) {
      file.writeSealed(Array.from({ length: 3600 }, () => data.next().value).flat());
    }
  });
}

async function* compare(name: string, judged: boolean, fill: (cwd: string) => unknown): AsyncGenerator<Result> {
  using folder = tempFolder();
  await (await startSkerry("serve", { cwd: folder.path })).stop();
  const empty = folderBytes(`${folder.path}/data`);
  await fill(folder.path);
  const total = folderBytes(`${folder.path}/data`) - empty;

  using file = new HistoryFile(`${folder.path}/data/history.db`, "snapshot");
  const blocks = file.records.keys(BLOCKS, THINNED).reduce(
    (sum, key) => sum + file.records.get(key)!.length + FRAME_BYTES,
    0,
  );
  await using victoria = await Victoria.start();
  let values = 0;
  for (const { id } of file.catalog.metrics) {
    const series = concat((await Array.fromAsync(windows(file, [id], 0, END_OF_TIME / 1000))).flat());
    values += series.seconds.length;
    // VictoriaMetrics stores no text, so it gets a state as a number.
    await victoria?.write(id, {
      ...series,
      values: series.values.map((value) => typeof value === "string" ? value.length : value),
    });
  }
  await victoria?.settle();
  if (victoria && await victoria.gauge("vm_rows") !== values) {
    throw new Error("VictoriaMetrics did not take every value.");
  }
  const against = victoria && { name: "VictoriaMetrics", value: await victoria.gauge("vm_data_size_bytes") / values };
  for (const [what, bytes, limit] of [["Blocks", blocks, 0.6], ["Whole folder", total, 1]] as const) {
    yield {
      what: `${what}, ${name}`,
      value: bytes / values,
      unit: "B/value",
      against,
      target: judged ? { limit, ofRatio: true } : undefined,
    };
  }
}
