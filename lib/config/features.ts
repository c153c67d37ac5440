import { backupPart } from "../backup/part.ts";
import { boatPart } from "../boat/part.ts";
import { controlsPart } from "../control/part.ts";
import type { Field, Optional } from "../fields/fields.ts";
import { forecastPart } from "../forecast/part.ts";
import { outputsPart } from "../outputs/part.ts";
import type { Feature } from "../parts/part.ts";

/** The parts that run only where the config asks for them. They start in this order, and stop in the reverse. */
export const FEATURES = [
  boatPart,
  controlsPart,
  backupPart,
  forecastPart,
  outputsPart,
] as const;

type SectionsOf<List> = List extends readonly [Feature<infer First>, ...infer Rest] ? First & SectionsOf<Rest>
  : unknown;
type Written = SectionsOf<typeof FEATURES>;

/** The features' sections of the config, as far as they are there and not switched off. */
export type FeatureSections = { [Key in keyof Written]?: Exclude<Written[Key], false> };

const schemas = FEATURES.flatMap(({ sections }) => Object.entries<Field<unknown>>(sections));

export const featureFields = Object.fromEntries(schemas.map(([key, schema]) => [key, schema.nullish()])) as unknown as {
  [Key in keyof Written]: Optional<Written[Key] | null>;
};

export function featureSections(written: { [Key in keyof Written]?: unknown }): FeatureSections {
  return Object.fromEntries(schemas.map(([key]) => [key, written[key as keyof Written] || undefined]));
}
