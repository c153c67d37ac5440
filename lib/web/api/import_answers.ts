// What the import routes answer. Only openapi.json loads this file.
import * as z from "zod";
import { IMPORT_STATES } from "../../model/import_job.ts";
import { MEANINGS } from "../../model/import_report.ts";
import { importChoices } from "./import_bodies.ts";

const text = z.string();
const time = z.number().describe("Unix milliseconds");
const span = { values: z.int(), from: time, to: time };
const leftOut = z.int().describe("Values that stay out, because Skerry measured their metric at that time");

const column = z.object({
  column: text,
  group: text.optional().describe("The file's name for its device, which `map` can put on one of the site's"),
  metric: text.optional().describe("Absent if the column is left out"),
  unit: text,
  meaning: z.enum([...MEANINGS, "text"]),
  period: text.optional(),
  values: z.int(),
  from: time.optional(),
  to: time.optional(),
  kwh: z.number().optional(),
  note: text.optional(),
  leftOut: leftOut.optional(),
  replaced: z.int().optional().describe("Values of history that make way for its own"),
  kwhLeftOut: z.number().optional().describe("What other metrics count already"),
});

const report = z.object({
  ...span,
  metrics: z.int(),
  notes: z.array(text),
  layout: text.optional().describe("The tool whose export it is"),
  columns: z.array(column),
  leftOut,
  id: z.int().optional().describe("Once it is done, unless history had it all already"),
});

export const IMPORT_ANSWERS = {
  CurrentImport: z.object({
    current: z.object({
      revision: text,
      site: text,
      name: text,
      state: z.enum(IMPORT_STATES),
      share: z.number().describe("Of the work under way, from 0 to 1"),
      options: importChoices,
      goodOptions: importChoices.optional().describe("The last options that gave a report"),
      report: report.optional(),
      problem: text.optional(),
    }).optional(),
    maxBytes: z.int().describe("The largest file that there is room for now"),
  }),
  Imports: z.object({
    imports: z.array(z.object({
      id: z.int(),
      name: text,
      time,
      state: z.enum(["arriving", "done", "leaving"]),
      ...span,
      metrics: z.array(text),
      onlyImported: z.array(text).describe("Those that Skerry has never measured itself"),
      coarse: z.array(z.tuple([text, time, time])).describe("Those whose values hold for long, each with its span"),
    })),
    timezone: text,
    devices: z.array(z.object({ id: text, name: text, units: z.record(text, text) })),
  }),
};
