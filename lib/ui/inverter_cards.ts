// An all-in-one inverter is shown as the devices that it stands for: a battery, a solar array and an inverter.
import { ESTIMATED_INPUT, isStringPower } from "../model/inverter.ts";
import type { SiteState } from "../model/state.ts";
import type { Player } from "./roles.ts";
import { sourceFlows } from "./source_flows.ts";

const AC_SIDES = [
  "ac_load_power",
  "ac_out_power",
  "state",
  "ac_in_power",
  ESTIMATED_INPUT,
  "ac_in_voltage",
  "ac_out_voltage",
  "smart_load_power",
  "temperature",
];

/** Any other device is one card. */
export function cardsOf(player: Player, state: SiteState): Player[] {
  const { id, role, quantities } = player;
  if (role !== "inverter") return [player];
  const solar = sourceFlows(state).find(({ meters }) => meters[0].terms[0].metric === `${id}.array_power`);
  const isMain = state.model?.main === id;
  const card = (shown: string[], own?: Partial<Player>): Player => (
    { ...player, ...own, isPart: true, quantities: shown.filter((name) => quantities.includes(name)) }
  );
  // Beside a charger or another inverter, its current is not the battery's.
  const isAlone = state.model?.flows.filter(({ total }) => total === "battery_power").length === 1;
  const battery = ["soc", ...isAlone ? ["power", "current"] : [], "voltage", "battery_temperature"];
  // Inverters tell zeros for the inputs that they do not have.
  const strings = quantities.filter((name) => isStringPower(name) && state.metrics[`${id}.${name}`].value).sort()
    .flatMap((name) => [name, name.replace("power", "voltage")]);
  const array = ["array_power", ...strings, "microinverter_power", "array_voltage", "array_current"];
  return [
    ...isMain ? [card(battery, { name: "Battery", role: "battery", icon: "battery", colour: 3 })] : [],
    ...solar ? [card(array, { name: solar.name, role: "source", icon: "solar", colour: solar.colour })] : [],
    solar || isMain ? card(AC_SIDES) : player,
  ];
}
