// Adds to a file's own report what history has made of it.
import type { ImportedColumn, ImportReport } from "../../model/imports.ts";
import { QUARTER } from "../energy/books.ts";
import { periodEnd } from "../energy/period.ts";
import { amountRole } from "../energy/role.ts";
import { amountFlows, forEachAmount } from "../sqlite/amounts.ts";
import { roleOf } from "../sqlite/catalog.ts";
import { countedEnergy, type QuarterVisitor } from "../sqlite/counted_energy.ts";
import type { HistoryFile } from "../sqlite/history_file.ts";
import { DAY_SECONDS } from "../sqlite/keys.ts";
import type { Outcome } from "./outcome.ts";
import { flowNote } from "./overlaps.ts";
import type { Manifest } from "./staged_file.ts";

const STEP_SECONDS = 1000 * DAY_SECONDS;

export function* reportOf(
  file: HistoryFile,
  { result }: Manifest,
  outcomes: Outcome[],
): Generator<number, ImportReport> {
  const columns: ImportedColumn[] = result.columns?.map((column) => ({ ...column })) ?? outcomes.map(columnOf);
  for (const outcome of outcomes) {
    const { metric, source, sum, leftOut, replaced } = outcome;
    const column = columns.find((column) => column.metric === source.id);
    if (!column || !outcome.values) continue;
    const kwh = yield* energyOf(file, outcome);
    const rest = sum * (amountRole(metric.quantity, metric.info)?.kwh ?? 0) - (kwh ?? 0);
    if (kwh !== undefined) column.kwh = kwh;
    const note = kwh !== undefined && flowNote(file, outcome, kwh);
    if (note) column.note = column.note ? `${column.note} ${note}` : note;
    if (rest >= 0.001) column.kwhLeftOut = Math.round(1e6 * rest) / 1e6;
    if (leftOut) column.leftOut = leftOut;
    if (replaced) column.replaced = replaced;
  }
  const leftOut = outcomes.reduce((sum, { leftOut }) => sum + leftOut, 0);
  return { ...result, columns, leftOut, values: result.values - leftOut };
}

/** For a file that does not report its columns itself. */
function columnOf({ metric, source, values, from, to }: Outcome): ImportedColumn {
  const role = roleOf(metric);
  const meaning = role?.type !== "counter" ? "reading" : role.daily ? "daily_counter" : "counter";
  const span = values ? { from: 1000 * from, to: 1000 * (to - 1) } : {};
  return { column: source.id, metric: source.id, unit: source.unit, meaning, values, ...span };
}

/** The kWh that the totals have from a metric in the file's time, leaving aside what Skerry measured of it. */
function* energyOf(
  file: HistoryFile,
  { metric, source, from, to, measured }: Outcome,
): Generator<number, number | undefined> {
  const { catalog } = file;
  const [role, amount] = [roleOf(metric), amountRole(metric.quantity, metric.info)];
  if (!role && !amount) return undefined;
  const first = role?.type === "counter" && role.daily ? from - 1 : from;
  const last = source.chunks.reduce((last, chunk) => Math.max(last, chunk[1] - 1), from);
  const end = amount ? periodEnd(last, amount.period, metric.site.timezone) : to;
  let total = 0;
  const add: QuarterVisitor = (second, forward) => {
    if (forward > 0 && !measured.has(second / QUARTER)) total += forward;
  };
  for (let start = first - first % QUARTER; start < end; start += STEP_SECONDS) {
    const range: [number, number] = [start, Math.min(end, start + STEP_SECONDS)];
    if (role) countedEnergy(file.reader(), catalog, range)(metric, add);
    else {
      const flow = amountFlows(catalog).find(({ amounts }) => amounts.some((one) => one.metric === metric))!;
      forEachAmount(file.reader(), catalog, flow, range, (one) => one === metric ? add : () => {});
    }
    yield 0.99;
  }
  return Math.round(total / 1000) / 1e6;
}
