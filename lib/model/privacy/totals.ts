// Which readings may go into a site's totals. It errs towards too many, since a total gives away its only part.
import type { DeviceKind } from "../device.ts";

const FLOW = /(^|_)(power|current)$/;
const STORES: DeviceKind[] = ["battery", "system", "inverter"];
const MAKERS: DeviceKind[] = ["charger", "dc_source", "inverter", "meter", "system"];
const CHARGE = { kinds: STORES, quantities: /^(soc|consumed|time_to_go|current|(full|remaining)_capacity)$/ };

const PARTS = new Map<string, { kinds: DeviceKind[]; quantities: RegExp }>(Object.entries({
  "site.production": {
    kinds: MAKERS,
    quantities: /^(power|current|(array|pv|charger|alternator|generator)_(\w+_)?power)$/,
  },
  "site.ac_in_power": {
    kinds: ["inverter", "meter", "system"],
    quantities: /^((ac_in|estimated_ac_in|grid|generator)_)?power$/,
  },
  "site.consumption": { kinds: ["battery", ...MAKERS], quantities: FLOW },
  "site.battery_power": { kinds: STORES, quantities: /^(power|current)$/ },
  "site.soc": { kinds: STORES, quantities: /^soc$/ },
  "site.time_to_empty": CHARGE,
  "site.time_to_full": CHARGE,
}));

/** Whether a quantity of an inverter goes into the estimate of its AC input. */
export function isPartOfEstimate(quantity: string): boolean {
  return /^((ac_out|array|generator)_)?power$/.test(quantity);
}

export function isTotal(metric: string): boolean {
  return PARTS.has(metric);
}

export function mayBePartOf(total: string, kind: DeviceKind, quantity: string): boolean {
  const parts = PARTS.get(total);
  return Boolean(parts?.kinds.includes(kind) && parts.quantities.test(quantity));
}
