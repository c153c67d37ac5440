// The bodies that routes judge themselves. A command's options are judged by the site that carries it out.
import * as z from "zod";
import { isValue, MAX_NAME_LENGTH, MAX_TEXT_LENGTH, type Value } from "../../model/reading.ts";

export const name = z.string().max(MAX_NAME_LENGTH).regex(/^[a-z][a-z0-9_]*$/);

export const value = z.custom<Value>(isValue)
  .meta({ type: ["number", "string", "null"], maxLength: MAX_TEXT_LENGTH, description: "Null: the device has none" });

export const reading = z.strictObject({
  device: name,
  time: z.union([z.number(), z.string()]).optional().describe("Unix milliseconds, or any form that `from` takes"),
  values: z.record(name, value),
});

/** Any value passes here, so that the site can refuse a wrong one in its own words, and log that. */
export const valueToWrite = z.strictObject({
  value: z.unknown().nonoptional().meta({ type: ["number", "string", "boolean"] }),
});
