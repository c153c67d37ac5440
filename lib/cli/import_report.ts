import type { ImportedColumn, ImportReport } from "../model/imports.ts";
import { isoSecond } from "../util/moment.ts";
import { count } from "./output.ts";

/** Rows with their cells lined up. A row of one cell is a remark on the one before it. */
export function tableLines(rows: string[][]): string[] {
  const widths = rows[0].map((_, i) =>
    rows.reduce((most, row) => row.length > 1 ? Math.max(most, row[i].length) : most, 0)
  );
  return rows.map((row) => row.map((cell, i) => cell.padEnd(widths[i])).join("  ").trimEnd());
}

export function reportLines({ layout, columns, leftOut }: ImportReport): string[] {
  const rows = columns.flatMap((column) => [cellsOf(column), ...remarksOn(column).map((remark) => [`  ${remark}`])]);
  return [
    ...layout ? [`Read as: ${layout}`] : [],
    ...rows.length ? tableLines([["Column", "Metric", "Unit", "Meaning", "From", "To", "Values", "kWh"], ...rows]) : [],
    ...leftOut
      ? [`Left out for times that Skerry has measured itself: ${count(leftOut, "value")}. --overwrite takes them.`]
      : [],
  ];
}

function cellsOf({ column, metric, unit, meaning, period, from, to, values, kwh }: ImportedColumn): string[] {
  const said = period ? `amount per ${period}` : meaning.replace("_", " ");
  const span = [from, to].map((time) => time === undefined ? "" : isoSecond(time));
  return metric
    ? [column, metric, unit || "none", said, ...span, String(values), kwh === undefined ? "" : inKwh(kwh)]
    : [column, "left out", "", "", "", "", "", ""];
}

function remarksOn({ note, leftOut, replaced, kwhLeftOut }: ImportedColumn): string[] {
  return [
    note,
    leftOut && `Left out, since Skerry measured that time: ${count(leftOut, "value")}.`,
    replaced && `It takes the place of ${count(replaced, "value")} in history.`,
    kwhLeftOut && `Another ${inKwh(kwhLeftOut)} kWh are counted already, by a counter, a power or finer amounts.`,
  ].filter((remark) => typeof remark === "string");
}

function inKwh(kwh: number): string {
  return String(Math.round(1000 * kwh) / 1000);
}
