// skerry.yaml as JSON Schema, for editors and for forms.
import { DIALECT, type JsonSchema, jsonSchemaOf, withoutMessages } from "../fields/json_schema.ts";
import { descriptorOf, DESCRIPTORS } from "../sources/source_types.ts";
import { InputError, quoted } from "../util/errors.ts";
import { suggest } from "../util/suggest.ts";
import { configSchema } from "./schema.ts";

/** Of the whole file, which may be empty. */
export function configJsonSchema(): JsonSchema {
  return {
    $schema: DIALECT,
    title: "skerry.yaml",
    description: `Skerry's config. "skerry check" also finds the mistakes that lie between keys.`,
    ...jsonSchemaOf(configSchema(true).nullable()),
  };
}

/** As its file has it. Indented, it would be twice the size. */
export function schemaText(): string {
  return JSON.stringify(configJsonSchema());
}

/** Of one entry under `sources`. It stands alone, and has only the standard's keywords. */
export function sourceJsonSchema(type: string): JsonSchema {
  const descriptor = descriptorOf({ type });
  if (!descriptor) {
    const types = DESCRIPTORS.map(({ type }) => type);
    throw new InputError(`No source type is called ${quoted(type)}. ${suggest(type, types)}`);
  }
  return { $schema: DIALECT, title: descriptor.title, ...withoutMessages(jsonSchemaOf(descriptor.schema)) };
}
