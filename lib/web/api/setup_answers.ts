// What the set-up routes answer. Only openapi.json loads this file.
import * as z from "zod";

const text = z.string();
const schema = z.unknown().meta({ type: "object", description: "A JSON Schema" });

export const mistakes = z.array(z.object({ line: z.int().optional(), field: text.optional(), message: text }));

const Setup = z.object({
  revision: text,
  role: z.enum(["standalone", "source", "display"]),
  config: z.record(text, z.unknown()).nullable().describe("Every value is text, and each secret is a row of dots"),
  mistakes: mistakes.describe("Why the file is not in force"),
  link: z.object({ upstream: text.optional(), hasSecret: z.boolean() }),
  restart: z.array(text).describe("What has changed, and waits for a restart"),
  changes: z.array(z.object({ time: z.int(), what: text })),
  undo: text.optional().describe("What an undo would take back"),
});

const ConfigText = z.object({ text, revision: text });

export const SETUP_ANSWERS = {
  ConfigText,
  Forms: z.object({
    notifiers: z.array(z.object({ type: text, title: text, schema })),
    site: schema,
    forecast: schema,
    alarm: schema,
    link: schema,
  }),
  SavedConfig: z.object({ ...Setup.shape, text }),
  Setup,
  SourceTypes: z.object({
    types: z.array(z.object({
      type: text,
      title: text,
      reads: text,
      manual: text,
      devices: z.array(z.object({
        make: text,
        models: text,
        connection: text,
        evidence: text,
        manual: text.optional(),
        keys: z.record(text, z.unknown()).optional().describe("What its entry has beside its type"),
      })),
      questions: z.record(text, z.object({ label: text, help: text, answers: z.array(z.array(text)) })).optional()
        .describe("The keys that a form asks for at once, each with its usual answers as a value and a label"),
      schema,
    })),
  }),
};
