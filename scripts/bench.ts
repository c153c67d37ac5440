// Measures Skerry beside a peer or a baseline, in the same run. Arguments choose benchmarks by name; by default all
// but `soak`, which takes half an hour.
import { backlog } from "./bench/backlog.ts";
import { drift } from "./bench/drift.ts";
import { fleet } from "./bench/fleet.ts";
import { soak } from "./bench/soak.ts";
import { uplink } from "./bench/uplink.ts";
import { footprint } from "./bench/footprint.ts";
import { imports } from "./bench/imports.ts";
import { ingest } from "./bench/ingest.ts";
import { longRanges } from "./bench/long_ranges.ts";
import type { Result } from "./bench/measure.ts";
import { size } from "./bench/size.ts";
import { firstLoad } from "./bench/first_load.ts";
import { viewers } from "./bench/viewers.ts";
import { wear } from "./bench/wear.ts";
import { installLine, installTools } from "./tools.ts";

const BENCHMARKS: Record<string, () => AsyncGenerator<Result>> = {
  size,
  ingest,
  imports,
  wear,
  footprint,
  ranges: longRanges,
  drift,
  uplink,
  fleet,
  victoria: () => fleet(true),
  backlog,
  viewers,
  page: firstLoad,
  soak,
};

const names = Deno.args.length ? Deno.args : Object.keys(BENCHMARKS).filter((name) => name !== "soak");
if (!names.every((name) => name in BENCHMARKS)) {
  console.error(`Choose from: ${Object.keys(BENCHMARKS).join(", ")}.`);
  Deno.exit(2);
}
const missing = installTools(["victoria-metrics"]);
if (missing.length) {
  console.error(`Comparisons with VictoriaMetrics are left out. To get them: ${installLine(missing)}`);
}

const short = (value: number) => Number(value.toPrecision(3)).toLocaleString("en", { maximumFractionDigits: 3 });
console.log("| Measure | Skerry | Against | Ratio | Target |\n|---|---|---|---|---|");
for (const name of names) {
  for await (const { what, value, unit, against, target } of BENCHMARKS[name]()) {
    const ratio = against && value / against.value;
    const judged = target?.ofRatio ? ratio : value;
    const met = judged !== undefined && (target?.atLeast ? judged >= target.limit : judged <= target?.limit!);
    const verdict = judged === undefined ? "not measured" : met ? "met" : "MISSED";
    const goal = target &&
      `${target.atLeast ? "≥" : "≤"} ${short(target.limit)}${target.ofRatio ? " ×" : ""}: ${verdict}`;
    const cells = [
      what,
      `${short(value)} ${unit}`,
      against && `${against.name} ${short(against.value)}`,
      ratio === undefined ? "" : short(ratio),
      goal,
    ];
    console.log(`| ${cells.map((cell) => cell ?? "").join(" | ")} |`);
  }
}
