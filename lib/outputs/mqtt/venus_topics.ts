// A site as a GX would publish it, from the same table by which a GX is read.
import type { DeviceKind } from "../../model/device.ts";
import { SITE, type Value } from "../../model/reading.ts";
import { partOf } from "../../model/roles.ts";
import { type SiteFlow, sumOfFlows } from "../../model/site_model.ts";
import type { SiteState } from "../../model/state.ts";
import { type Path, type Service, type ServiceName, SERVICES } from "../../sources/venus_mqtt/services.ts";
import { roundTo, tidy } from "../../util/decimal.ts";
import { shortHash } from "../../util/hash.ts";

const SERVICE_OF_KIND: Record<DeviceKind, ServiceName | undefined> = {
  battery: "battery",
  charger: "solarcharger",
  dc_source: "dcsource",
  inverter: "vebus",
  meter: "dcload",
  tank: "tank",
  sensor: "temperature",
  vessel: "gps",
  system: undefined,
  chia: undefined,
  other: undefined,
};
/** For a device of no kind, the first of these that it has. */
const SERVICE_OF_QUANTITY: [string, ServiceName][] = [
  ["soc", "battery"],
  ["array_voltage", "solarcharger"],
  ["level", "tank"],
  ["latitude", "gps"],
  ["power", "dcload"],
  ["voltage", "dcload"],
  ["temperature", "temperature"],
];
/** The GX's names for the site's totals. */
const TOTALS: Record<string, string> = { soc: "soc", power: "battery_power", time_to_go: "time_to_empty" };
/** Other makers' words for Victron's. */
const SYNONYMS = new Map([["mppt", "bulk"], ["night", "off"], ["boost", "absorption"]]);
const [FIRST_INSTANCE, INSTANCES] = [1, 9999];

const numberFrom = (text: string) => parseInt(shortHash(text), 36);

export function portalOf(site: string): string {
  return [site, `${site}/`].map((text) => numberFrom(text).toString(16).padStart(8, "0").slice(2)).join("");
}

function inVenusForm({ times = 1, absolute, words }: Path, value: Value): Value {
  if (typeof value === "number") return tidy((absolute ? -value : value) / times);
  const code = Object.entries(words ?? {}).find(([, word]) => word === value || word === SYNONYMS.get(value!))?.[0];
  return code === undefined ? null : Number(code);
}

/** Each value by its topic from the service on. An instance follows from the device's id, so it outlasts restarts. */
export function venusValues(state: SiteState, isChosen: (metric: string) => boolean): Map<string, Value> {
  const { devices, metrics } = state;
  const topics = new Map<string, Value>();
  const taken = new Set<number>();
  const has = (id: string) => id in metrics && isChosen(id);
  for (const [device, { name, kind, status }] of Object.entries(devices).sort(([a], [b]) => a < b ? -1 : 1)) {
    const service = device === SITE ? "system" : serviceByModel(device, state) ?? SERVICE_OF_KIND[kind] ??
      SERVICE_OF_QUANTITY.find(([name]) => has(`${device}.${name}`))?.[1];
    const paths = Object.entries(service ? (SERVICES[service] as Service).quantities : {})
      .map(([quantity, path]) => ({ id: `${device}.${service === "system" ? TOTALS[quantity] : quantity}`, path }))
      .filter(({ id }) => has(id));
    if (!paths.length || isRepeat(device, state)) continue;
    let instance = service === "system" ? 0 : FIRST_INSTANCE + numberFrom(device) % INSTANCES;
    while (taken.has(instance)) instance++;
    taken.add(instance);
    const add = (path: string, value: Value) => topics.set(`${service}/${instance}/${path}`, value);
    for (const { id, path } of paths) {
      add(path.paths[0].replace("/Ln/", "/L1/"), metrics[id].stale ? null : inVenusForm(path, metrics[id].value));
    }
    const details = {
      CustomName: name,
      ProductName: SERVICES[service!].label,
      Serial: device,
      DeviceInstance: instance,
    };
    for (
      const pair of service === "system" ? [] : Object.entries({ ...details, Connected: Number(status === "online") })
    ) add(...pair);
  }
  const solar = state.model?.flows.filter(({ total, sort }) => total === "production" && sort === "solar") ?? [];
  const watts = sumOfFlows(state, solar.filter((flow) => !isAcSide(flow, state)));
  if (watts !== undefined && has(`${SITE}.production`)) topics.set("system/0/Dc/Pv/Power", watts && roundTo(watts, 1));
  return topics;
}

/** A source that is no charger, or a battery of no kind, must not pass for a load. */
function serviceByModel(device: string, state: SiteState): ServiceName | undefined {
  if (!["meter", "other"].includes(state.devices[device].kind)) return undefined;
  const flow = state.model?.flows.find(({ meters, parts = [] }) =>
    [...meters, ...parts].some((one) => one.device === device)
  );
  if (flow?.total === "battery_power") return "battery";
  if (flow?.total === "ac_in_power") return partOf(device, state).sort === "generator" ? "genset" : "grid";
  return flow?.total === "production" ? isAcSide(flow, state) ? "pvinverter" : "dcsource" : undefined;
}

function isAcSide({ meters: [{ device, terms }] }: SiteFlow, { metrics }: SiteState): boolean {
  return terms[0].metric.includes(".pv_on_") || `${device}.ac_voltage` in metrics;
}

/** Whoever reads a GX adds its sources up, so one that repeats another is not given. */
function isRepeat(device: string, state: SiteState): boolean {
  const { model } = state;
  if (!model || partOf(device, state).role !== "source") return false;
  return model.ignored.includes(device) ||
    model.flows.some(({ meters }) => meters.slice(1).some((meter) => meter.device === device));
}
