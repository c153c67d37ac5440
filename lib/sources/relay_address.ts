// Which physical relay a metric stands for, as far as the config tells. The results are stored, so they must not change.
import { splitMetric } from "../model/reading.ts";
import { type Endpoint, formatEndpoint } from "../transport/endpoint.ts";
import { lineKey } from "./common_fields.ts";
import { DEFAULT_CHIP } from "./gpio/config.ts";
import { resolveSource } from "./modbus/config.ts";
import { tableOf } from "./modbus/profile.ts";
import type { SourceConfig } from "./source_types.ts";

export interface RelayAddress {
  /** The same for one relay whatever its name, password or speed. */
  address: string;
  /** The address, and which way round the relay is worked. */
  wiring: string;
}

/** Undefined if the source has no such thing to write. */
export function relayAddress(source: SourceConfig, metric: string): RelayAddress | undefined {
  const quantity = splitMetric(metric)[1];
  const own = <T>(group?: Record<string, T> | null) =>
    group && Object.hasOwn(group, quantity) ? group[quantity] : undefined;
  const at = (place: unknown[], sense: unknown = "") => {
    const address = [source.type, ...place].join(" ");
    return { address, wiring: `${address} ${sense}`.trim() };
  };
  switch (source.type) {
    case "modbus": {
      const { profile, unit } = resolveSource(source);
      const register = own(profile.registers);
      if (!register) return undefined;
      const off = Object.entries(register.enum ?? {}).find(([, word]) => /^(off|no|false|open)$/.test(word))?.[0];
      const place = [formatEndpoint(source.connect), unit, tableOf(register, profile), register.address];
      return at([...place, register.mask ?? 0], off ?? 0);
    }
    case "gpio":
      return quantity === "relay"
        ? at([source.chip ?? DEFAULT_CHIP, source.line], source.active_low ?? false)
        : undefined;
    case "mqtt": {
      // One topic may serve several relays, which the payload tells apart.
      const relay = own(source.relays);
      return relay && at([source.connect.host, source.connect.port, relay.topic, (relay.off ?? "off").toLowerCase()]);
    }
    case "venus-mqtt":
      return at([source.connect.host, source.connect.port, source.portal ?? "any", metric]);
    case "vedirect": {
      const register = own(source.registers);
      return register && at([formatEndpoint(source.connect), source.serial ?? "any", register.address]);
    }
    case "mk2":
      return at([formatEndpoint(source.connect), quantity]);
  }
}

/** Whether two sources would be in each other's way: on one cable, or on one GPIO line. */
export function areRivals(a: SourceConfig, b: SourceConfig): boolean {
  if (a.type === "modbus" && b.type === "modbus") {
    const [ours, theirs] = [a, b].map((source) => JSON.stringify(resolveSource(source).serial));
    if (ours === theirs || a.connect.kind !== "serial") return false;
  }
  return placesOf(a).some((place) => placesOf(b).includes(place));
}

function placesOf(source: SourceConfig): string[] {
  if (source.type === "gpio") {
    return [source.line, source.feedback].flatMap((line) =>
      line === undefined ? [] : `${source.chip ?? DEFAULT_CHIP} ${line}`
    );
  }
  const endpoint = "connect" in source ? source.connect as Partial<Endpoint> | undefined : undefined;
  return endpoint?.kind ? [lineKey(endpoint as Endpoint)] : [];
}
