import { runSkerry, tempFolder } from "../skerry_process.ts";
import { type Result, timed } from "./measure.ts";

const HEADINGS = ["PV power (W)", "Load power (W)", "Voltage (V)", "Current (A)", "SOC (%)", "Temperature (°C)"];
const END = Date.UTC(2026, 0, 1) / 1000;
const RUNS = 3;

/** A site's log with a row every `step` seconds: six readings, a counter and, in coarse rows, the period's amount. */
export function logOf(rows: number, step: number): string {
  let [seed, total] = [1, 1000];
  const noise = () => (seed = seed * 48_271 % 2_147_483_647) / 2_147_483_647;
  const lines = [["Time", ...HEADINGS, "Total yield (kWh)", step > 1 ? "Used (kWh)" : "Frequency (Hz)"].join()];
  for (let second = END - rows * step; second < END; second += step) {
    const sun = step < 86_400 ? Math.max(0, -Math.cos(2 * Math.PI * second / 86_400)) : 0.3;
    const [made, used] = [sun * (900 + 100 * noise()), 80 + 40 * noise()];
    total += made * step / 3.6e6;
    const numbers = [25 + 2 * sun + noise() / 10, (made - used) / 26, 60 + 30 * sun, 15 + 5 * noise(), total];
    lines.push([
      new Date(1000 * second).toISOString(),
      made.toFixed(),
      used.toFixed(),
      ...[...numbers, step > 1 ? used * step / 3.6e6 : 50 + noise() / 10].map((number) => number.toFixed(2)),
    ].join());
  }
  return lines.join("\n");
}

/** Time for each value that `skerry import` takes, less what it takes to start and import two rows. */
export async function* imports(): AsyncGenerator<Result> {
  using folder = tempFolder();
  const cwd = folder.path;
  let made = 0;
  const importing = (rows: number, step: number) => {
    Deno.writeTextFileSync(`${cwd}/log.csv`, logOf(rows, step));
    const flags = [
      "--device",
      "site_log",
      "--meaning",
      "Total*=counter",
      ...step > 1 ? ["--meaning", "Used*=amount"] : [],
    ];
    return timed(RUNS, async () => {
      const { code, stderr } = await runSkerry(["import", "log.csv", ...flags], {
        cwd,
        env: { SKERRY_DATA: `data${made++}` },
      });
      if (code) throw new Error(stderr);
    });
  };
  const start = await importing(2, 1);
  const perValue = async (rows: number, step: number) =>
    1000 * (await importing(rows, step) - start) / (rows * (HEADINGS.length + 2));
  const against = { name: "1 Hz rows", value: await perValue(3 * 86_400, 1) };
  const target = { limit: 5, ofRatio: true };
  yield {
    what: "Importing 10 years of hourly rows",
    value: await perValue(87_660, 3600),
    unit: "µs/value",
    against,
    target,
  };
  yield {
    what: "Importing 40 years of daily rows",
    value: await perValue(14_610, 86_400),
    unit: "µs/value",
    against,
    target,
  };
}
