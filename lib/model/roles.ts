// What part each device plays at its site. The site's model says so for those in a total. For the rest it follows from
// the kind, and where that says little, the name.
import { isInverter } from "./inverter.ts";
import type { SiteState } from "./state.ts";

export type Role = "battery" | "source" | "inverter" | "load" | "system" | "other" | "tank" | "sensor";

const SOURCES = [
  ["water", /hydro|water.?(turbine|generator)|stream/],
  ["wind", /wind|turbine/],
  ["solar", /solar|mppt|(?<![a-z])pv/],
  ["alternator", /alternator|orion|dc.?dc/],
  ["generator", /genset|generator|fuel.?cell/],
  ["shore", /shore|grid|mains|ac.charger/],
] as const;

/** `sort` tells sources apart. */
export interface Part {
  role: Role;
  sort: typeof SOURCES[number][0] | "charger" | Exclude<Role, "source" | "system">;
}

export function partOf(id: string, state: SiteState): Part {
  const guess = guessPart(id, state);
  if (guess.role === "system" || guess.role === "inverter") return guess;
  for (const flow of state.model?.flows ?? []) {
    const isOwn = ({ device }: { device: string }) => device === id;
    const sort = flow.meters.some(isOwn) ? flow.sort : flow.parts?.find(isOwn)?.sort;
    if (sort) return sort === "battery" || sort === "load" ? { role: sort, sort } : { role: "source", sort };
  }
  return guess;
}

/** By the device alone. */
export function guessPart(id: string, { devices, metrics }: SiteState): Part {
  const { kind, name } = devices[id];
  const has = (quantity: string) => `${id}.${quantity}` in metrics;
  const plain = (role: Exclude<Role, "source" | "system">) => ({ role, sort: role });
  // What a shunt is set to measure, then what its owner calls it, then its id.
  const hints = [metrics[`${id}.meter_type`]?.value ?? "", name, id].map((hint) => String(hint).toLowerCase());
  const source = hints.map((hint) => SOURCES.find(([, words]) => words.test(hint))?.[0]).find(Boolean);
  if (kind === "charger" || kind === "dc_source") {
    return { role: "source", sort: source ?? (has("array_power") ? "solar" : "charger") };
  }
  if (kind === "system") return { role: "system", sort: "other" };
  if (isInverter(kind, has)) return plain("inverter");
  if (kind === "battery" || kind === "tank" || kind === "sensor") return plain(kind);
  if (has("soc")) return plain("battery");
  if (has("level")) return plain("tank");
  if (has("power") && source) return { role: "source", sort: source };
  if (has("power")) return plain(kind === "meter" ? "load" : "other");
  return plain(has("temperature") && !has("voltage") ? "sensor" : "other");
}
