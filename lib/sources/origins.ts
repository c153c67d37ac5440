// What the config tells of each device beyond its readings. The site's model is built on it.
import type { GatewaySum, Origin } from "../model/origin.ts";
import { type Endpoint, formatEndpoint } from "../transport/endpoint.ts";

interface Source {
  id: string;
  type: string;
  profile?: string;
  connect?: object | string;
}

/** Which of a GX's sums each of its services is in. An RS inverter's is that of its array. */
const SUM_OF_SERVICE = new Map<string, GatewaySum>([
  ["solarcharger", "solar"],
  ["multi", "solar"],
  ["inverter", "solar"],
  ["pvinverter", "ac_solar"],
  ["charger", "charger"],
  ["alternator", "alternator"],
  ["grid", "grid"],
  ["genset", "generator"],
]);
/** As `venus_mqtt/naming.ts` makes them: the source, the service and its number. */
const GX_DEVICE = /^(.+)_([a-z]+)_\d+(?:_\d+)?$/;

export function originOf(device: string, sources: readonly Source[], posted: readonly string[] = []): Origin {
  const own = sources.find(({ id }) => id === device);
  if (own) return { possible: true, ...originOfSource(own) };
  const owner = sources.filter(({ id }) => device.startsWith(`${id}_`)).sort((a, b) => b.id.length - a.id.length)[0];
  const [, gx, service] = GX_DEVICE.exec(device) ?? [];
  if (gx && (owner ? owner.type === "venus-mqtt" : !sources.length)) {
    return { possible: true, route: `gx ${gx}`, gateway: true, sum: SUM_OF_SERVICE.get(service) };
  }
  const findsDevices = owner !== undefined && !["modbus", "vedirect", "victron-ble", "mk2"].includes(owner.type);
  return { possible: findsDevices || !sources.length || posted.includes(device) };
}

function originOfSource({ type, profile, connect }: Source): Omit<Origin, "possible"> {
  if (type === "vedirect" || type === "mk2") return { route: "cable" };
  if (type === "victron-ble") return { route: "bluetooth" };
  if (type !== "modbus" || !profile) return {};
  const service = /^victron-(.*)/.exec(profile)?.[1];
  if (!service) return { route: "cable", foreign: true };
  return {
    route: `gx ${formatEndpoint(connect as Endpoint)}`,
    gateway: true,
    sum: SUM_OF_SERVICE.get(service),
    hidesLoad: service === "solarcharger",
  };
}
