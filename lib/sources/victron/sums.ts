import type { GatewaySum } from "../../model/origin.ts";

/** Which of a GX's sums each of its services is in. An RS inverter's is that of its array. */
export const SUM_OF_SERVICE = new Map<string, GatewaySum>([
  ["solarcharger", "solar"],
  ["multi", "solar"],
  ["inverter", "solar"],
  ["pvinverter", "ac_solar"],
  ["charger", "charger"],
  ["alternator", "alternator"],
  ["grid", "grid"],
  ["genset", "generator"],
]);
