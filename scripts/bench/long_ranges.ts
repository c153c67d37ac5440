import { type Series, slice } from "../../lib/store/series.ts";
import { columnsIn } from "../../lib/store/sqlite/batch.ts";
import { HistoryFile } from "../../lib/store/sqlite/history_file.ts";
import { seal } from "../../lib/store/sqlite/seal.ts";
import { Cabin } from "../../lib/sim/cabin.ts";
import { roundTo } from "../../lib/util/decimal.ts";
import { skerryCommand, startSkerry, tempFolder } from "../skerry_process.ts";
import { download, median, memoryOf, pause, type Result, timed } from "./measure.ts";
import { installSignalK, SIGNAL_K, startSignalK } from "./signalk_server.ts";
import { Victoria } from "./victoria.ts";

const DAY = 86_400;
const END = Date.UTC(2026, 0, 1) / 1000;
const DECIMALS = { voltage: 2, current: 1, power: 0, soc: 1 };
const METRICS = Object.keys(DECIMALS).map((name) => `house.${name}`);
const RUNS = 21;

/** Queries and exports over a year of four metrics at 1 Hz. VictoriaMetrics gets the last 31 days. */
export async function* longRanges(): AsyncGenerator<Result> {
  using folder = tempFolder();
  const cwd = folder.path;
  await using victoria = await Victoria.start();
  await writeYear(cwd, victoria);
  await victoria?.settle();

  const start = await timeToAnswer(async () => {
    const server = await startSkerry("serve", { cwd });
    await download(`${server.url}api/v1/state`);
    return server;
  });
  yield {
    what: "Start to first answer, with a year of history",
    value: start,
    unit: "ms",
    against: installSignalK() ? { name: SIGNAL_K, value: await timeToAnswer(startSignalK) } : undefined,
    target: { limit: 0.2, ofRatio: true },
  };

  await using server = await startSkerry("serve", { cwd, env: { SKERRY_SECRET: "bench" } });
  // Each run asks for another range, that begins and ends on no round time, so that nothing can be answered twice.
  const endOf = (run: number) => END - 1 - 3607 * run;
  const history = `${server.url}api/v1/history?metrics=${METRICS}`;
  const summary = (days: number) =>
    timed(RUNS, (run) => download(`${history}&from=${endOf(run) - days * DAY}&to=${endOf(run)}&points=1000`));
  const peer = victoria && await timed(RUNS, (run) => {
    const step = 30 * DAY / 1000;
    const query = `rollup({__name__=~"house.+"}[${step}s]) keep_metric_names`;
    const params = new URLSearchParams({
      query,
      start: `${endOf(run) - 30 * DAY}`,
      end: `${endOf(run)}`,
      step: `${step}`,
      nocache: "1",
    });
    return download(`${victoria.url}/api/v1/query_range?${params}`);
  });
  const month = await summary(30);
  const against = peer ? { name: "VictoriaMetrics", value: peer } : undefined;
  yield { what: "30 days in 1,000 points", value: month, unit: "ms", against, target: { limit: 0.1, ofRatio: true } };
  yield {
    what: "A year in 1,000 points",
    value: await summary(365),
    unit: "ms",
    against: { name: "30 days", value: month },
    target: { limit: 2, ofRatio: true },
  };
  yield { what: "A day in 1,000 points", value: await summary(1), unit: "ms" };
  for (let round = 0; round < 5; round++) await summary(29);
  yield { what: "30 days again, once V8 has compiled the code", value: await summary(30), unit: "ms", against };
  yield {
    what: "A year of energy by day",
    value: await timed(5, () => download(`${server.url}api/v1/energy?from=${END - 365 * DAY}&to=${END}`)),
    unit: "ms",
  };

  yield {
    what: "A raw day of 4 metrics",
    value: await timed(5, (run) => download(`${history}&from=${endOf(run) - DAY}&to=${endOf(run)}`)),
    unit: "ms",
  };

  let worstWait = 0;
  for (const format of ["csv", "json"]) {
    let done = false;
    const downloading = download(`${history}&from=0&format=${format}`).finally(() => done = true);
    for (; !done; await pause(100)) {
      worstWait = Math.max(
        worstWait,
        await timed(1, () => download(`${server.url}api/v1/state`)),
      );
    }
    await downloading;
  }
  yield {
    what: "Peak memory, serving a raw year as CSV and as JSON",
    value: memoryOf(server.process.pid, "VmHWM"),
    unit: "MiB",
    target: { limit: 150 },
  };
  yield { what: "Longest wait for live state meanwhile", value: worstWait, unit: "ms" };

  const exporting = skerryCommand(["export"], { cwd }).spawn();
  const watching = (async () => {
    let peak = 0;
    for await (const _progress of exporting.stderr) peak = Math.max(peak, memoryOf(exporting.pid, "VmHWM"));
    return peak;
  })();
  const took = await timed(1, () => exporting.stdout.pipeTo(new WritableStream()));
  if (!(await exporting.status).success) throw new Error("The export failed.");
  yield { what: "Peak memory, exporting a year", value: await watching, unit: "MiB", target: { limit: 150 } };
  yield { what: "Exporting a year", value: took / 1000, unit: "s" };
}

/** The median of five starts. Stopping is not counted. */
async function timeToAnswer(start: () => Promise<AsyncDisposable>): Promise<number> {
  const times: number[] = [];
  while (times.length < 5) {
    const before = performance.now();
    await using _server = await start();
    times.push(performance.now() - before);
  }
  return median(times);
}

/** Simulates 31 days, and repeats them to fill 367. */
async function writeYear(cwd: string, victoria?: Victoria): Promise<void> {
  Deno.mkdirSync(`${cwd}/data`);
  using file = new HistoryFile(`${cwd}/data/history.db`);
  const device = file.catalog.device("house");
  const cabin = new Cabin(END - 31 * DAY, 0);
  const days = Array.from({ length: 31 }, (_, day) => {
    const rows = Array.from({ length: DAY }, (_, i) => cabin.advanceTo(END - (31 - day) * DAY + i).house);
    return Object.entries(DECIMALS).map(([name, decimals]) =>
      rows.map((row) => roundTo(row[name] as number, decimals))
    );
  });
  for (let back = 367; back > 0; back--) {
    const from = END - back * DAY;
    const seconds = Array.from({ length: DAY }, (_, i) => from + i);
    const batch = new Map();
    for (const [i, name] of Object.keys(DECIMALS).entries()) {
      const series: Series = { seconds, values: days[30 - (back - 1) % 31][i] };
      for (let hour = from; hour < from + DAY; hour += 3600) {
        columnsIn(batch, device.number, hour).set(
          file.catalog.metric(device, name).number,
          slice(series, hour, hour + 3600),
        );
      }
      if (back <= 31) await victoria?.write(METRICS[i], series);
    }
    file.catalog.saveWith(file.records, () => seal(file.records, file.catalog, batch));
  }
}
