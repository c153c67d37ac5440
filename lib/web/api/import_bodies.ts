// What the import routes take.
import * as z from "zod";

const text = z.string().max(700);
const list = z.array(text).max(1000);
const revision = text.optional().describe("The import's, as it was seen. If it has another, the answer is 409");

export const importChoices = z.strictObject({
  device: text,
  timezone: text,
  dateOrder: text,
  decimal: text,
  encoding: text,
  timeColumn: text,
  seriesColumn: list,
  sheet: text,
  map: list,
  unit: list,
  meaning: list,
  skip: list,
  period: text,
  periodEnd: z.boolean(),
  overwrite: z.boolean(),
}).partial().describe("The flags of `skerry import`, in camel case");

export const IMPORT_BODIES = {
  ImportOptions: z.strictObject({ revision, options: importChoices }),
  ImportRevision: z.strictObject({ revision }),
  ImportToTakeBack: z.strictObject({
    time: z.int().optional().describe("The import's, as it was listed. If it has another, the answer is 404"),
  }),
};
