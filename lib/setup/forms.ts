// The schemas that the set-up page makes its forms of. They are built only when it asks.
import { alarmsSchema } from "../alarms/config.ts";
import { NOTIFIER_TYPES } from "../alarms/notifiers/notifier_types.ts";
import { sourceJsonSchema } from "../config/json_schema.ts";
import { siteSchema } from "../config/site_fields.ts";
import { type JsonSchema, jsonSchemaOf, withoutMessages } from "../fields/json_schema.ts";
import { forecastSchema } from "../forecast/config.ts";
import { linkSchema } from "../link/config.ts";
import type { KeyQuestion } from "../model/setup.ts";
import type { Supported } from "../sources/descriptor.ts";
import { DESCRIPTORS } from "../sources/source_types.ts";

export interface TypeForm {
  type: string;
  title: string;
  schema: JsonSchema;
}

export interface SourceForm extends TypeForm {
  reads: string;
  manual: string;
  devices: Supported[];
  questions?: Record<string, KeyQuestion>;
}

export function sourceForms(): SourceForm[] {
  return DESCRIPTORS.map(({ type, title, reads, manual, devices = [], questions }) => (
    { type, title, reads, manual, devices, questions, schema: sourceJsonSchema(type) }
  ));
}

export function otherForms(): { notifiers: TypeForm[] } & Record<"site" | "forecast" | "alarm" | "link", JsonSchema> {
  const formOf = (schema: Parameters<typeof jsonSchemaOf>[0]) => withoutMessages(jsonSchemaOf(schema));
  return {
    notifiers: NOTIFIER_TYPES.map(({ type, title, schema }) => ({ type, title, schema: formOf(schema) })),
    site: formOf(siteSchema),
    forecast: formOf(forecastSchema),
    alarm: formOf(alarmsSchema).items!,
    link: formOf(linkSchema),
  };
}
