import type { Field } from "../fields/fields.ts";
import type { Endpoint } from "../transport/endpoint.ts";
import type { CommonOutputConfig } from "./common_fields.ts";
import type { RunOutput } from "./output.ts";

/** All that the rest of Skerry knows of a type of output. The checks get configs that may be half read. */
export interface OutputDescriptor<Config extends CommonOutputConfig> {
  type: Config["type"];
  title: string;
  schema: Field<Config>;
  /** Imports its code, which costs memory, only for a site that uses it. */
  load(): Promise<RunOutput<Config>>;
  /** By key, the names in it that may be metrics, so that a misspelt one is found. `metrics` need not be given. */
  namesUsed?(config: Config): Record<string, string[]>;
  /** Whether what it sends would arrive at a source that reads this endpoint, and go round for ever. */
  arrivesAt?(config: Config, endpoint: Endpoint): boolean;
}
