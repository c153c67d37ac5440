import { zipSync } from "fflate";
import { importCsv } from "../../lib/csv/import_csv.ts";
import { readingOptions } from "../../lib/csv/options.ts";
import { tempFolder } from "./helpers.ts";

/** What an import hands to history. `flags` are as they are typed, and `stored` has the units that history knows. */
export async function readImport(path, { stored = {}, siteTimezone = "Europe/Helsinki", ...flags } = {}) {
  const [values, units, held, introduced] = [{}, {}, {}, []];
  const target = {
    devices: () =>
      Object.entries(stored).map(([metric, unit]) => ({
        id: metric.split(".")[0],
        quantities: { [metric.split(".")[1]]: { unit } },
      })),
    introduce: (device) => introduced.push(device),
    setUnit: (metric, unit) => units[metric] = unit,
    hold: (metric, stretches) => held[metric] = stretches.map((ends) => ends.map((second) => iso(1000 * second))),
    write(readings) {
      for (const { device, time, values: own } of readings) {
        for (const [quantity, value] of Object.entries(own)) {
          if (!(`${device}.${quantity}` in units)) throw new Error(`${quantity} came before its unit`);
          (values[`${device}.${quantity}`] ??= {})[iso(time)] = value;
        }
      }
    },
  };
  const result = await importCsv(path, target, {
    ...readingOptions({ device: "d", ...flags }),
    siteTimezone,
    latest: 4e12,
  });
  return { ...result, count: result.values, values, units, held, introduced };
}

export const iso = (time) => new Date(time).toISOString().replace(/\.\d+Z/, "Z");

export async function readContent(content, flags) {
  using folder = tempFolder();
  Deno.writeFileSync(`${folder.path}/log`, typeof content === "string" ? new TextEncoder().encode(content) : content);
  return await readImport(`${folder.path}/log`, flags);
}

export const zipOf = (files) =>
  zipSync(
    Object.fromEntries(
      Object.entries(files).map((
        [name, text],
      ) => [name, typeof text === "string" ? new TextEncoder().encode(text) : text]),
    ),
  );

/** A workbook of sheets by name. A cell is a number, a text, or `[style, number]`: 1 is a date, 2 a time and 3 per cent. */
export function workbook(sheets) {
  const main = "http://schemas.openxmlformats.org/spreadsheetml/2006/main";
  const relations = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
  const cell = (value, place) =>
    typeof value === "string"
      ? `<c r="${place}" t="inlineStr"><is><t>${value}</t></is></c>`
      : `<c r="${place}" s="${value[0] ?? 0}"><v>${value[1] ?? value}</v></c>`;
  const rowsOf = (rows) =>
    typeof rows === "string"
      ? rows
      : rows.map((row, r) =>
        `<row r="${r + 1}">${
          row.map((value, c) => value === null ? "" : cell(value, "ABCDEFGH"[c] + (r + 1))).join("")
        }</row>`
      ).join("");
  const names = Object.keys(sheets);
  return zipOf({
    "xl/workbook.xml": `<workbook xmlns="${main}" xmlns:r="${relations}"><sheets>${
      names.map((name, i) => `<sheet name="${name}" sheetId="${i + 1}" r:id="s${i}"/>`).join("")
    }</sheets></workbook>`,
    "xl/_rels/workbook.xml.rels": `<Relationships>${
      names.map((_, i) => `<Relationship Id="s${i}" Type="${relations}/worksheet" Target="worksheets/${i}.xml"/>`).join(
        "",
      )
    }<Relationship Id="x" Type="${relations}/styles" Target="styles.xml"/></Relationships>`,
    "xl/styles.xml": `<styleSheet xmlns="${main}"><cellXfs>${
      [0, 14, 20, 9].map((id) => `<xf numFmtId="${id}"/>`).join("")
    }</cellXfs></styleSheet>`,
    ...Object.fromEntries(
      names.map((
        name,
        i,
      ) => [
        `xl/worksheets/${i}.xml`,
        `<worksheet xmlns="${main}"><sheetData>${rowsOf(sheets[name])}</sheetData></worksheet>`,
      ]),
    ),
  });
}
