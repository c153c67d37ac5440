import type { Player } from "./roles.ts";

const OF_INVERTER: [title: string, RegExp][] = [
  ["Battery", /^(voltage|current|power|soc|soh|(dis)?charged_energy.*|battery_.*)$/],
  ["Solar", /^(array|microinverter)_/],
  ["AC input", /^((estimated_)?ac_in|exported)_/],
  ["AC output", /^(ac_out|load|smart_load)_/],
  ["Generator", /^generator_/],
  ["Status and settings", /^/],
];
/** Fewer are read at a glance. */
const MANY = 16;

/** A device's quantities under headings, where it is an inverter that has many. Otherwise they have none. */
export function groupsOf({ role, quantities }: Player): [title: string, quantities: string[]][] {
  if (role !== "inverter" || quantities.length < MANY) return [["", quantities]];
  const groups = Map.groupBy(quantities, (name) => OF_INVERTER.find(([, names]) => names.test(name))![0]);
  // The whole array comes before its strings.
  const string = (name: string) => Number(/^array_(\d+)_/.exec(name)?.[1] ?? 0);
  return OF_INVERTER.flatMap(([title]): [string, string[]][] =>
    groups.has(title) ? [[title, groups.get(title)!.sort((a, b) => string(a) - string(b))]] : []
  );
}
