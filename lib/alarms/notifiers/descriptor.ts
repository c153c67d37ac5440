import type { Field } from "../../fields/fields.ts";
import type { Letter } from "./letter.ts";

/** Resolves once the receiver has the letter. Rejects with a DeliveryError or a TransportError. */
export type Deliver<Config> = (config: Config, letter: Letter, signal: AbortSignal) => Promise<void>;

/** All that the rest of Skerry knows of a type of notifier. */
export interface NotifierDescriptor<Config extends { id: string; type: string }> {
  type: Config["type"];
  title: string;
  schema: Field<Config>;
  /** Imports its code, only for a site that uses it. */
  load(): Promise<Deliver<Config>>;
}
