// What scans, trials and the views for finding faults answer. Only openapi.json loads this file.
import * as z from "zod";
import { DEVICE_KINDS } from "../../model/device.ts";
import { value } from "./body_schemas.ts";

const text = z.string();
const time = z.int().describe("Unix milliseconds");
const line = { n: z.int(), time, text };

export const HELP_ANSWERS = {
  Diagnostics: z.record(text, z.unknown()).describe("For people to read. `version` tells its layout"),
  Log: z.object({ lines: z.array(z.object(line)) }),
  Recordings: z.object({ recordings: z.array(z.object({ name: text, source: text, bytes: z.int(), time })) }),
  Scan: z.object({
    found: z.array(z.object({
      title: text,
      source: z.record(text, z.unknown()).describe("An entry for `sources`, less any key or password"),
      advice: text.optional(),
      isAlternative: z.boolean().optional().describe("A less likely way to read the device before it"),
      configured: text.optional().describe("The id of the source that reads it already"),
    })),
    places: z.array(z.object({ title: text, address: text.optional(), advice: text.optional() }))
      .describe("Ports and the like with no entry yet, which can be scanned by their address"),
    summary: text.optional(),
  }),
  Traffic: z.object({
    pieces: z.array(z.object({ ...line, direction: z.enum(["in", "out"]) })),
    note: text.optional(),
  }),
  Trial: z.object({
    devices: z.array(z.object({
      id: text,
      name: text,
      kind: z.enum(DEVICE_KINDS),
      reason: text.optional(),
      values: z.record(text, z.object({ value, unit: text })),
    })),
    problem: text.optional().describe("Why there are no values"),
  }),
};
