// A site's state as Signal K's paths and values.
import { SITE } from "../../model/reading.ts";
import { partOf } from "../../model/roles.ts";
import type { MetricState, SiteState } from "../../model/state.ts";
import { Instruments } from "../../model/vessel.ts";
import { CHARGING_MODES, GROUPS, type Leaves, POSITION, TANK_TYPES, VESSEL } from "../../sources/signalk/paths.ts";
import { tidy } from "../../util/decimal.ts";
import { labelOf } from "../../util/words.ts";

export interface Leaf {
  path: string;
  /** Null while it is stale, too. A client that reads no times must not show it as live. */
  value: unknown;
  time: number;
  source: string;
  meta: { description: string; units?: string };
}

const ALARM_STATES = { info: "alert", warning: "warn", critical: "alarm" };

const [battery, solar]: Leaves[] = [GROUPS.battery.leaves, GROUPS.solar.leaves];
const [, WATTS] = battery.power;
/** The schema has no input of an inverter. `acin` is where Victron's plug-in puts it. */
const AC_SOURCES: Leaves = {
  ac_in_power: ["acin.power", WATTS],
  ac_in_voltage: ["acin.voltage", battery.voltage[1]],
  generator_power: ["generator.power", WATTS],
};
const INVERTER_SOLAR: Leaves = {
  array_power: solar.array_power,
  array_voltage: solar.array_voltage,
  array_current: solar.array_current,
  array_energy_today: solar.energy_today,
};
const BANK_OF_INVERTER: Leaves = {
  voltage: battery.voltage,
  soc: battery.soc,
  battery_temperature: battery.temperature,
};
const BANK_OF_SITE: Leaves = { battery_power: battery.power, time_to_empty: battery.time_to_go };

export function leavesOf(state: SiteState): Leaf[] {
  const taken = new Set<string>();
  return [
    ...navigation(state),
    ...Object.keys(state.devices).flatMap((id) => equipment(id, state, taken)),
    ...alarms(state),
  ];
}

function leafOf(prefix: string, [path, scale]: Leaves[string], metric: MetricState, source: string): Leaf {
  const { value, stale, time, unit } = metric;
  const si = typeof value === "number"
    ? scale && tidy(value * (unit === "kW" ? 1000 : 1) * scale.factor + (scale.offset ?? 0), 10)
    : scale || value === null
    ? null
    : path === "chargingMode"
    ? Object.hasOwn(CHARGING_MODES, value) ? CHARGING_MODES[value] : "other"
    : value === "track"
    ? "route"
    : value;
  return {
    path: prefix + path,
    value: stale ? null : si ?? null,
    time,
    source,
    meta: {
      description: labelOf(path.split(".").pop()!.replace(/[A-Z]/g, "_$&").toLowerCase()),
      units: scale?.units || undefined,
    },
  };
}

function navigation(state: SiteState): Leaf[] {
  const instruments = new Instruments(state);
  // One source for all, so that a display's widget does not freeze when another instrument takes over.
  const source = "skerry.navigation";
  const leaves = Object.entries(VESSEL).flatMap(([quantity, leaf]) => {
    const isCourse = quantity === "course_magnetic" && instruments.isMagnetic("course_over_ground");
    const metric = state.metrics[instruments.metricOf(isCourse ? "course_over_ground" : quantity) ?? ""];
    if (!metric) return [];
    const isTrue = quantity === "heading" || quantity === "course_over_ground";
    return leafOf("", leaf, isTrue ? { ...metric, value: instruments.trueBearing(quantity) ?? null } : metric, source);
  });
  const latitude = state.metrics[instruments.metricOf("latitude") ?? ""];
  if (!latitude) return leaves;
  const { time: _, ...position } = instruments.fix() ?? {};
  return [
    {
      path: POSITION,
      value: "latitude" in position ? position : null,
      time: latitude.time,
      source,
      meta: { description: "Position" },
    },
    ...leaves,
  ];
}

function groupOf(device: string, state: SiteState): keyof typeof GROUPS | undefined {
  const { role, sort } = partOf(device, state);
  const has = (quantity: string) => `${device}.${quantity}` in state.metrics;
  if (device === SITE || state.devices[device].kind === "vessel") return undefined;
  if (role === "source") return sort === "solar" || sort === "alternator" ? sort : "charger";
  if (role === "battery" || role === "inverter" || role === "tank") return role;
  if (role === "system") return "battery";
  if (has("engine_speed") || has("coolant_temperature")) return "engine";
  if (role === "sensor") return "temperature";
  return has("array_power") ? "solar" : has("voltage") && /batt|house|start/.test(device) ? "battery" : undefined;
}

function equipment(device: string, state: SiteState, taken: Set<string>): Leaf[] {
  const group = groupOf(device, state);
  if (!group) return [];
  const has = (quantity: string) => `${device}.${quantity}` in state.metrics;
  // An id there has only letters and digits.
  let id = device.replace(/_+(.?)/g, (_, letter) => letter.toUpperCase());
  while (taken.has(id)) id += "x";
  taken.add(id);
  const fluid = String(state.metrics[`${device}.fluid`]?.value ?? (/fuel|diesel/.test(device) ? "fuel" : ""));
  const tank = group === "tank" ? `${Object.hasOwn(TANK_TYPES, fluid) ? TANK_TYPES[fluid] : "freshWater"}.` : "";
  const under = (group: keyof typeof GROUPS, leaves: Leaves, owner = device) =>
    Object.entries(leaves).flatMap(([quantity, leaf]) => {
      const metric = state.metrics[`${owner}.${quantity}`];
      return metric ? leafOf(`${GROUPS[group].under}.${tank}${id}.`, leaf, metric, `skerry.${device}`) : [];
    });
  const own = under(group, GROUPS[group].leaves);
  if (group !== "inverter") return own;
  return [
    ...own,
    ...under(group, AC_SOURCES),
    ...has("array_power") ? under("solar", INVERTER_SOLAR) : [],
    // Where nothing else reads the bank, its figures are the site's, which add up all that is on it.
    ...state.model?.main === device
      ? [...under("battery", BANK_OF_INVERTER), ...under("battery", BANK_OF_SITE, SITE)]
      : [],
  ];
}

function alarms({ alarms = [] }: SiteState): Leaf[] {
  return alarms.map(({ id, severity, message, acknowledged, since }) => ({
    // A rule's id could be the start of a built-in alarm's, and a leaf cannot be a branch too.
    path: id === "anchor.dragging"
      ? "notifications.navigation.anchor"
      : `notifications.skerry.${id.replaceAll(".", "-")}`,
    value: { state: ALARM_STATES[severity], method: acknowledged ? ["visual"] : ["visual", "sound"], message },
    time: since!,
    source: "skerry.alarms",
    meta: { description: "An alarm" },
  }));
}

/** What a client is told when a leaf is gone. */
export function endOf(leaf: Leaf, now: number): Leaf {
  const normal = { state: "normal", method: [], message: "" };
  return { ...leaf, time: now, value: leaf.path.startsWith("notifications.") ? normal : null };
}
