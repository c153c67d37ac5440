// Turns a field into JSON Schema, draft 7. It judges each value alone; how keys bear on each other is left to Skerry.
import type * as z from "zod";
import { type Default, descriptionOf, type Form, type Spelling } from "./form.ts";
import { BOOLEAN, choicePattern, NUMBER, OFF, patternOf, VARIABLE } from "./patterns.ts";

export interface JsonSchema {
  $schema?: string;
  title?: string;
  description?: string;
  default?: Default;
  /** A secret. */
  writeOnly?: boolean;
  /** Of several, the first is what a form should ask for. So it is with `anyOf`. */
  type?: string | string[];
  const?: boolean;
  enum?: (string | number)[];
  pattern?: string;
  minLength?: number;
  maxLength?: number;
  minimum?: number;
  maximum?: number;
  items?: JsonSchema;
  maxItems?: number;
  properties?: Record<string, JsonSchema>;
  required?: string[];
  additionalProperties?: JsonSchema | false;
  propertyNames?: JsonSchema;
  maxProperties?: number;
  anyOf?: JsonSchema[];
  allOf?: JsonSchema[];
  not?: JsonSchema;
  if?: JsonSchema;
  then?: JsonSchema;
  /** Not in the standard. Editors show it in place of a pattern that did not match. */
  errorMessage?: string;
}

export const DIALECT = "http://json-schema.org/draft-07/schema#";

const ANY_NUMBER = { min: -Number.MAX_VALUE, max: Number.MAX_VALUE, whole: false };

export function jsonSchemaOf(schema: z.core.$ZodType): JsonSchema {
  const { form, title, help, default: byDefault, secret, nullable } = descriptionOf(schema);
  const shape = form ? shapeOf(form) : {};
  return {
    ...title && { title, description: help },
    ...byDefault !== undefined && { default: byDefault },
    ...secret && { writeOnly: true },
    ...nullable ? orEmpty(shape) : shape,
  };
}

/** For validators that refuse a keyword which they do not know. */
export function withoutMessages(schema: JsonSchema): JsonSchema {
  return JSON.parse(JSON.stringify(schema, (key, value) => key === "errorMessage" ? undefined : value));
}

function orEmpty(shape: JsonSchema): JsonSchema {
  return shape.type && !shape.anyOf
    ? { ...shape, type: [shape.type, "null"].flat() }
    : { anyOf: [...waysOf(shape), { type: "null" }] };
}

function waysOf(schema: JsonSchema): JsonSchema[] {
  return Object.keys(schema).join() === "anyOf" ? schema.anyOf! : [schema];
}

function shapeOf(form: Form): JsonSchema {
  switch (form.kind) {
    case "value":
      return valueSchema(form.spelling, `Give ${form.expected}.`);
    case "group": {
      const keys = Object.entries(form.keys);
      const required = keys.filter(([, schema]) => !descriptionOf(schema).optional).map(([key]) => key);
      return {
        type: "object",
        properties: Object.fromEntries(keys.map(([key, schema]) => [key, jsonSchemaOf(schema)])),
        ...required.length && { required },
        additionalProperties: false,
      };
    }
    case "list":
      return { type: "array", items: jsonSchemaOf(form.item), maxItems: form.max };
    case "named":
      return {
        type: "object",
        ...form.key && { propertyNames: { pattern: form.key.source } },
        additionalProperties: jsonSchemaOf(form.item),
        maxProperties: form.max,
      };
    case "either": {
      const ways = form.ways().map(jsonSchemaOf).flatMap(waysOf);
      // An editor words a value that fits no way by the first, and "expected an array" would hide that one will do.
      const errorMessage = ways.find((way) => way.errorMessage)?.errorMessage;
      const worded = ways.map((way) => way.type === "array" && errorMessage ? { ...way, errorMessage } : way);
      return ways.length === 1 ? ways[0] : { anyOf: worded };
    }
    case "typed":
      // With anyOf, a mistake in one type's keys would be reported against every other type too.
      return {
        type: "object",
        properties: { type: jsonSchemaOf(form.type) },
        required: ["type"],
        allOf: Object.entries(form.schemas).map(([type, schema]) => ({
          if: {
            properties: { type: { type: "string", pattern: patternOf(choicePattern([type])) } },
            required: ["type"],
          },
          then: jsonSchemaOf(schema),
        })),
      };
  }
}

/** Skerry reads every value as text, and editors do not: to them `name: 12` is a number, and `unit: "12"` is not. */
function valueSchema(spelling: Spelling, errorMessage: string): JsonSchema {
  const { choices, pattern, digits, number, boolean, off } = spelling;
  const patterns = [choices && choicePattern(choices), pattern, number && NUMBER, boolean && BOOLEAN, off && OFF]
    .filter((one) => one instanceof RegExp);
  if (!patterns.length) return textSchema(spelling.maxLength, errorMessage);
  const numbers = number ?? (boolean ? { min: 0, max: 1, whole: true } : digits ? ANY_NUMBER : undefined);
  const numberType = numbers && (numbers.whole ? "integer" : "number");
  const types = boolean
    ? ["boolean", "string", numberType!]
    : [number && !off ? [numberType, "string"] : ["string", numberType], off && "boolean"].flat()
      .filter((type) => typeof type === "string");
  const written: JsonSchema = {
    type: types.length > 1 ? types : "string",
    ...numbers && numbers.min > ANY_NUMBER.min && { minimum: numbers.min },
    ...numbers && numbers.max < ANY_NUMBER.max && { maximum: numbers.max },
    ...off && { not: { const: true } },
    pattern: [...patterns.map(patternOf), VARIABLE].join("|"),
    errorMessage,
  };
  return choices ? { anyOf: [{ enum: [...choices] }, written] } : written;
}

function textSchema(maxLength: number | undefined, errorMessage: string): JsonSchema {
  const length = maxLength && { anyOf: [{ maxLength }, { pattern: VARIABLE }] };
  // If "boolean" were named, editors would offer true and false for every text.
  const numberOrBoolean = { not: { type: ["string", "object", "array", "null"] } };
  return { anyOf: [{ type: "string", minLength: 1, ...length, errorMessage }, numberOrBoolean] };
}
