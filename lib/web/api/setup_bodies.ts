// What the set-up routes take. They load this when they are first asked.
import * as z from "zod";
import { EDIT_OPERATIONS } from "../../model/setup.ts";
import { IMPORT_BODIES } from "./import_bodies.ts";

const revision = z.string().max(100).describe("The revision that was read. If the file has another, the answer is 409");

export const SETUP_BODIES = {
  ...IMPORT_BODIES,
  ConfigToSave: z.object({ text: z.string(), revision }),
  Edits: z.strictObject({
    revision: revision.optional(),
    edits: z.array(z.strictObject({
      op: z.enum(EDIT_OPERATIONS).describe("`add` appends to a list"),
      path: z.array(z.string().min(1).max(100)).min(1).max(8).describe(
        "Keys from the top. An item of a list goes by its id",
      ),
      value: z.unknown().optional(),
    })).min(1).max(50),
  }),
  LinkChange: z.strictObject({
    revision: revision.optional(),
    upstream: z.string().max(2000).nullable().describe("The display's address, or null for none"),
    secret: z.string().max(1024).optional(),
    site: z.string().max(100).optional().describe("This site's id"),
  }),
  ScanToRun: z.strictObject({
    address: z.string().max(500).nullish().describe("A port, an address or a bare host. Without it, what is nearby"),
    options: z.record(z.string(), z.union([z.string().max(500), z.number()])).optional().describe(
      "The flags of `skerry scan`, such as `units` and `stop_bits`",
    ),
  }),
  SourceToTry: z.strictObject({
    source: z.looseObject({}).describe("An entry for `sources`"),
    replaces: z.string().max(100).nullish().describe("The id of the source whose place it would take"),
  }),
  SourceEntry: z.looseObject({}).describe("An entry for `sources`, as the config has it"),
  Undo: z.strictObject({ revision: revision.optional() }),
};
