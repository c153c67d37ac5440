import type { Offer } from "../descriptor.ts";
import { SERVICES } from "../venus_mqtt/services.ts";
import { LABELS } from "./labels.ts";
import { KNOWN_REGISTERS } from "./registers.ts";

/** What a Victron device of any kind may have, over any of its protocols, and `more`. */
export function victronOffer(...more: string[]): Offer {
  const quantities = [
    ...Object.values(SERVICES).flatMap(({ quantities }) => Object.keys(quantities)),
    ...[...LABELS.values()].map(({ quantity }) => quantity),
    ...Object.keys(KNOWN_REGISTERS),
    ...more,
  ];
  return { quantities, complete: false };
}
