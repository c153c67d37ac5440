// Which physical relay a metric stands for, as far as the config tells. The results are stored, so they must not change.
import type { Endpoint } from "../transport/endpoint.ts";
import { lineKey } from "./common_fields.ts";
import { descriptorOf, type SourceConfig } from "./source_types.ts";

export interface RelayAddress {
  /** The same for one relay whatever its name, password or speed. */
  address: string;
  /** The address, and which way round the relay is worked. */
  wiring: string;
}

/** Undefined if the source has no such thing to write. */
export function relayAddress(source: SourceConfig, metric: string): RelayAddress | undefined {
  const relay = descriptorOf(source)?.writes?.locate(source, metric);
  if (!relay) return undefined;
  const address = [source.type, ...relay.place].join(" ");
  return { address, wiring: `${address} ${relay.sense ?? ""}`.trim() };
}

/** Whether two sources would be in each other's way: on one cable, or on one GPIO line. */
export function areRivals(a: SourceConfig, b: SourceConfig): boolean {
  if (a.type === b.type && descriptorOf(a)?.canShareLine?.(a, b)) return false;
  return placesOf(a).some((place) => placesOf(b).includes(place));
}

function placesOf(source: SourceConfig): string[] {
  const endpoint = "connect" in source ? source.connect as Partial<Endpoint> | undefined : undefined;
  return descriptorOf(source)?.occupies?.(source) ?? (endpoint?.kind ? [lineKey(endpoint as Endpoint)] : []);
}
