// What Home Assistant is told of each value.
import { splitMetric } from "../../model/reading.ts";
import type { SiteState } from "../../model/state.ts";
import { labelOf } from "../../util/words.ts";
import { VERSION } from "../../version.ts";
import type { Entity } from "./entities.ts";

/** Each class takes only certain units, and Home Assistant refuses an entity with another. */
const CLASS_OF_UNIT = new Map(Object.entries({
  "V": "voltage",
  "A": "current",
  "W": "power",
  "kW": "power",
  "VA": "apparent_power",
  "Hz": "frequency",
  "°C": "temperature",
  "s": "duration",
  "L": "volume_storage",
  "hPa": "pressure",
  "m": "distance",
  "m/s": "speed",
  "W/m²": "irradiance",
}));

function classesOf({ quantity, unit, isCounter, value }: Entity): { device_class?: string; state_class?: string } {
  if (isCounter) return { device_class: "energy", state_class: "total_increasing" };
  if (typeof value === "string" || (!unit && value === null)) return {};
  const byName = unit === "%"
    ? { soc: "battery", humidity: "humidity" }[quantity]
    : unit === "m/s" && /wind|gust/.test(quantity)
    ? "wind_speed"
    : /^[kM]?Wh$/.test(unit) && /capacity|remaining|available|stored/.test(quantity)
    ? "energy_storage"
    : undefined;
  return { device_class: typeof byName === "string" ? byName : CLASS_OF_UNIT.get(unit), state_class: "measurement" };
}

export function discoveryOf(
  entity: Entity,
  { site, base, deviceName, kind, expiry }: {
    site: string;
    base: string;
    deviceName: string;
    kind: string;
    expiry: number;
  },
): { path: string; payload: string } {
  const { device, quantity, unit } = entity;
  const payload = {
    name: labelOf(quantity.replace(/^power-/, "").replaceAll("-", "_")),
    unique_id: `skerry.${site}.${device}.${quantity}`,
    state_topic: `${base}/${device}/${quantity}`,
    availability: [{ topic: base }, { topic: `${base}/${device}` }],
    availability_mode: "all",
    expire_after: expiry,
    ...classesOf(entity),
    unit_of_measurement: typeof entity.value === "string" ? undefined : unit || undefined,
    device: { identifiers: [`skerry.${site}.${device}`], name: deviceName, model: labelOf(kind) },
    origin: { name: "Skerry", sw_version: VERSION },
  };
  return { path: `sensor/skerry-${site}/${device}-${quantity}/config`, payload: JSON.stringify(payload) };
}

/** A select, a number or buttons beside the sensors, for what can be commanded. */
export function commandDiscovery(
  { panel, metrics }: SiteState,
  site: string,
  base: string,
  entities: Entity[],
): { path: string; payload: string }[] {
  const config = (component: string, device: string, name: string, keys: object) => ({
    path: `${component}/skerry-${site}/${device}-${name}/config`,
    payload: JSON.stringify({
      name: labelOf(name),
      unique_id: `skerry.${site}.${device}.${name}.${component}`,
      availability: [{ topic: base }, { topic: `${base}/${device}` }],
      availability_mode: "all",
      device: { identifiers: [`skerry.${site}.${device}`] },
      ...keys,
    }),
  });
  const isSent = (id: string, name: string) =>
    entities.some(({ device, quantity }) => device === id && quantity === name);
  const settings = panel?.writable.filter(({ metric }) => isSent(...splitMetric(metric))).map(
    ({ metric, values, min, max, step }) => {
      const [device, quantity] = splitMetric(metric);
      const topics = {
        state_topic: `${base}/${device}/${quantity}`,
        command_topic: `${base}/${device}/${quantity}/set`,
      };
      const number = {
        min,
        max,
        step: Math.max(0.001, step ?? 0),
        mode: "box",
        unit_of_measurement: metrics[metric].unit || undefined,
      };
      return config(values ? "select" : "number", device, quantity, {
        ...topics,
        ...values ? { options: values } : number,
      });
    },
  );
  const buttons = panel?.controls.filter(({ id }) => isSent(id, "state")).flatMap(({ id }) =>
    ["arm", "disarm", "start", "stop"].map((action) =>
      config("button", id, action, { command_topic: `${base}/${id}/action/set`, payload_press: action })
    )
  );
  return [...settings ?? [], ...buttons ?? []];
}
