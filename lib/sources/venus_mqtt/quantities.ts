// Turns the paths of one service into quantities.
import { standardUnit } from "../../model/quantities.ts";
import { toName, type Value } from "../../model/reading.ts";
import { roundTo, tidy, tidyFloat32 } from "../../util/decimal.ts";
import { nameCode } from "../codes.ts";
import type { Decoded } from "../device_feed.ts";
import { ampsOf, wattsOf } from "../scale.ts";
import { errorValues, MULTI_MODES } from "../victron/words.ts";
import { type Path, type Service, type ServiceName, SERVICES } from "./services.ts";

export type Paths = Map<string, Value>;

const PHASES = ["L1", "L2", "L3"];
/** A GX computes in float32, which leaves digits that no device measures. Other units keep three decimals. */
const DECIMALS: Record<string, number> = { "W": 2, "%": 2, "°C": 2, "Hz": 2, "L": 2, "s": 0, "°": 7 };
/** Also a tank's `Alarms/Low/State`. */
const ALARM_PATH = /^Alarms\/(?:(\w{1,40})|(Low|High)\/State)$/;
const OUTPUT_PATH = /^SwitchableOutput\/(\w{1,24})\/(State|Current|Dimming)$/;
/** An `inverter` that has this set charges too. It has a Multi's modes, in which 2 stops the charging. */
const IS_ALSO_CHARGER = "IsInverterCharger";
export const NAME_PATHS = ["CustomName", "ProductName"];
export const SERIAL_PATHS = ["Serial", "Devices/0/SerialNumber"];

const expand = (path: string) =>
  path.includes("/Ln/") ? PHASES.map((phase) => path.replace("/Ln/", `/${phase}/`)) : [path];

const USED = new Map(
  Object.entries<Service>(SERVICES).map(([name, { quantities }]) => [
    name,
    new Set([
      ...Object.values(quantities).flatMap(({ paths }) => paths.flatMap(expand)),
      ...NAME_PATHS,
      ...SERIAL_PATHS,
      "Connected",
      ...name === "inverter" ? [IS_ALSO_CHARGER] : [],
    ]),
  ]),
);

export function isUsed(service: ServiceName, path: string): boolean {
  return USED.get(service)!.has(path) || ALARM_PATH.test(path) || OUTPUT_PATH.test(path);
}

const denoised = (value: number) => Math.fround(value) === value ? tidyFloat32(value) : value;

/** Undefined if the service has none of the paths. */
function read({ paths: choices, times = 1, absolute, words }: Path, unit: string, paths: Paths): Value | undefined {
  const parts = choices.map(expand).find((parts) => parts.some((path) => paths.has(path)));
  if (!parts) return undefined;
  // Phases that a system lacks are null.
  const numbers = parts.map((path) => paths.get(path)).filter((value) => typeof value === "number");
  if (!numbers.length) return null;
  if (words) return nameCode(numbers[0], words);
  const sum = numbers.reduce((sum, value) => sum + denoised(value), 0);
  const value = roundTo(tidy((absolute ? Math.abs(sum) : sum) * times), DECIMALS[unit] ?? 3);
  return Number.isFinite(value) ? value : null;
}

/** Each quantity's path, with those of the outputs that this service has. */
export function pathsOf(name: ServiceName, paths: Paths): Map<string, Path> {
  const all = new Map<string, Path>(Object.entries(SERVICES[name].quantities));
  if (paths.get(IS_ALSO_CHARGER) === 1) all.set("mode", { ...all.get("mode")!, words: MULTI_MODES });
  for (const path of name === "system" ? [] : paths.keys()) {
    const [, output, detail] = OUTPUT_PATH.exec(path) ?? [];
    if (!output) continue;
    all.set(toName(`output_${output.replace(/^output_?/i, "")}${detail === "State" ? "" : `_${detail}`}`), {
      paths: [path],
      ...(detail === "State" ? { words: ["off", "on"] } : detail === "Dimming" && { unit: "%" }),
    });
  }
  return all;
}

export function quantitiesOf(name: ServiceName, paths: Paths): Decoded {
  const { kind } = SERVICES[name];
  const values: Record<string, Value> = {};
  const units: Record<string, string> = {};
  for (const [quantity, path] of pathsOf(name, paths)) {
    const value = read(path, units[quantity] = path.unit ?? standardUnit(quantity), paths);
    if (value !== undefined) values[quantity] = value;
  }

  if ("voltage" in values && "current" in values && !("power" in values)) {
    values.power = wattsOf(values.voltage, values.current);
  }
  if ("array_power" in values && "array_voltage" in values) {
    values.array_current ??= ampsOf(values.array_power, values.array_voltage);
  }
  if ("error_code" in values && name !== "vebus") {
    Object.assign(values, errorValues(values.error_code as number | null));
  }
  // A sensor with a broken wire, and a GPS without a fix, go on showing their last values.
  if ((values.status && values.status !== "ok") || values.fix === "no") {
    for (
      const quantity of [
        "level",
        "volume",
        "temperature",
        "latitude",
        "longitude",
        "speed_over_ground",
        "course_over_ground",
      ]
    ) {
      if (quantity in values) values[quantity] = null;
    }
  }
  return { kind, values: { ...values, ...alarmValues(paths) }, units };
}

/** The worst of the service's alarms, and the names of those that are not ok. */
function alarmValues(paths: Paths): Record<string, Value> {
  const levels = [...paths].flatMap(([path, level]) => {
    const [, name, tankSide] = ALARM_PATH.exec(path) ?? [];
    const reason = name?.replace(/(?<=[a-z])(?=[A-Z])/g, "_").toLowerCase() ??
      (tankSide && `${tankSide.toLowerCase()}_level`);
    return reason && typeof level === "number" ? [{ reason, level }] : [];
  });
  if (!levels.length) return {};
  const raised = levels.filter(({ level }) => level > 0);
  // `Alarms/Alarm` is a monitor's summary, and is 1 for an alarm.
  const isAlarm = raised.some(({ reason, level }) => level > 1 || reason === "alarm");
  const reasons = raised.map(({ reason }) => reason).filter((reason) => reason !== "alarm").sort().slice(0, 6);
  return { alarm: isAlarm ? "alarm" : raised.length ? "warning" : "ok", alarm_reason: reasons.join(", ") || "none" };
}
