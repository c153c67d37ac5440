// Which metrics a source can give, as far as its config tells. For finding typos before anything runs.
import { isFoundBy, type Offer } from "./descriptor.ts";
import { descriptorOf, type SourceConfig } from "./source_types.ts";

/** @deprecated Import it from descriptor.ts. */
export type { Offer } from "./descriptor.ts";

/** Undefined if the source can have no such device. A protocol that lists no quantities may have any. */
export function offerOf(source: SourceConfig, device: string): Offer | undefined {
  const { offer, findsDevices } = descriptorOf(source) ?? {};
  if (offer) return offer(source, device);
  const isPossible = device === source.id || (findsDevices && isFoundBy(source, device));
  return isPossible ? { quantities: [], complete: false } : undefined;
}
