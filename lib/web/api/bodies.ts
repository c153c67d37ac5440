// Each request body as JSON Schema, from the schema that judges it. Only openapi.json loads this file.
import * as z from "zod";
import { dropOptions } from "../../boat/drop_options.ts";
import { COMMAND_OPTIONS } from "../../control/command_options.ts";
import { jsonSchemaOf } from "../../fields/json_schema.ts";
import { MAX_READINGS } from "../parse_readings.ts";
import { reading, valueToWrite } from "./body_schemas.ts";
import { SETUP_BODIES } from "./setup_bodies.ts";

/**
 * Options are read as the config's values are, except that a null is left out. What only a config has, such as its
 * defaults and `${VARIABLES}`, is not carried over.
 */
function options(...groups: z.ZodObject[]): z.ZodType {
  const fields = groups.flatMap(({ shape }) => Object.entries(shape)).map(([key, field]) => {
    const { description, minimum, maximum } = jsonSchemaOf(field);
    return [key, z.unknown().meta({ type: ["number", "string", "null"], description, minimum, maximum }).optional()];
  });
  return z.strictObject(Object.fromEntries(fields));
}

/** Each is a component of openapi.json, by this name. */
export const BODIES = {
  ...SETUP_BODIES,
  AnchorOptions: options(dropOptions),
  ControlOptions: options(...Object.values(COMMAND_OPTIONS)),
  Ignored: z.object({}).describe("It is not read"),
  Reading: reading,
  Readings: z.array(reading).max(MAX_READINGS),
  ValueToWrite: valueToWrite,
};

export type BodyName = keyof typeof BODIES;
