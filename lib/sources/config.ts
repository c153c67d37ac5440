import * as field from "../fields/fields.ts";
import { checkExclusivePorts } from "./common_fields.ts";
import { DESCRIPTORS, type SourceConfig } from "./source_types.ts";

const MAX_SOURCES = 250;

const source = field.byType<SourceConfig>(
  "source",
  Object.fromEntries(DESCRIPTORS.map(({ type, schema }) => [type, schema])),
);

export const sourcesSchema: field.Field<SourceConfig[]> = field.crossChecked(
  field.withOwnIds("source", field.list(source, MAX_SOURCES)),
  (all, complain) => {
    for (const { checkTogether } of DESCRIPTORS) checkTogether?.(all, complain);
    checkExclusivePorts(all, complain, DESCRIPTORS.filter(({ canShareLine }) => canShareLine).map(({ type }) => type));
  },
);
