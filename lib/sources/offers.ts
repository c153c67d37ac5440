// Which metrics a source can give, as far as its config tells. For finding typos before anything runs.
import { MARINE_UNITS } from "../model/vessel.ts";
import { CHIA_QUANTITIES } from "./chia/config.ts";
import { resolveSource } from "./modbus/config.ts";
import { quantitiesOf } from "./modbus/profile.ts";
import { VESSEL } from "./signalk/paths.ts";
import type { SourceConfig } from "./source_types.ts";
import { LABELS } from "./vedirect/labels.ts";
import { KNOWN_REGISTERS } from "./vedirect/registers.ts";
import { SERVICE_NAMES, SERVICES } from "./venus_mqtt/services.ts";

/** Unless they are `complete`, the device may have others too. */
export interface Offer {
  quantities: string[];
  complete: boolean;
}

const victronQuantities = () => [
  ...Object.values(SERVICES).flatMap(({ quantities }) => Object.keys(quantities)),
  ...[...LABELS.values()].map(({ quantity }) => quantity),
  ...Object.keys(KNOWN_REGISTERS),
];

const vesselQuantities = () => [
  ...Object.keys({ ...VESSEL, ...MARINE_UNITS }),
  ...["latitude", "longitude", "hdop", "heading_reference", "course_reference"],
];

/** Undefined if the source can have no such device. */
export function offerOf(source: SourceConfig, device: string): Offer | undefined {
  const [isOwn, isFound] = [device === source.id, device.startsWith(`${source.id}_`)];
  switch (source.type) {
    case "modbus":
      return isOwn
        ? { quantities: Object.keys(quantitiesOf(resolveSource(source).profile)), complete: true }
        : undefined;
    case "chia":
      return isOwn ? { quantities: CHIA_QUANTITIES, complete: true } : undefined;
    case "gpio":
      return isOwn ? { quantities: ["relay"], complete: true } : undefined;
    case "ds18b20":
      return (source.address ? isOwn : isFound) ? { quantities: ["temperature"], complete: true } : undefined;
    case "venus-mqtt": {
      const service = SERVICE_NAMES.find((name) => new RegExp(`^${source.id}_${name}_\\d+(_\\d+)?$`).test(device));
      return service && { quantities: Object.keys(SERVICES[service].quantities), complete: false };
    }
    case "mqtt": {
      const named = source.topics.map(({ values, quantity }) =>
        values ? Object.keys(values) : quantity && !quantity.includes("$") ? [quantity] : undefined
      );
      return isOwn || isFound
        ? { quantities: named.flatMap((names) => names ?? []), complete: !named.includes(undefined) }
        : undefined;
    }
    case "nmea0183":
    case "nmea2000":
    case "seatalk":
    case "signalk":
      return isOwn || isFound ? { quantities: isOwn ? vesselQuantities() : [], complete: false } : undefined;
    case "vedirect":
      return isOwn || (isFound && /_\d$/.test(device))
        ? { quantities: [...victronQuantities(), ...Object.keys(source.registers ?? {})], complete: false }
        : undefined;
    default:
      return isOwn ? { quantities: [...victronQuantities(), "standby"], complete: false } : undefined;
  }
}
