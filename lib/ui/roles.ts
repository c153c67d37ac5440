// Each device's place and colour on the dashboard.
import { sumOfKnown } from "../model/flows.ts";
import { SITE, splitMetric } from "../model/reading.ts";
import { partOf, type Role } from "../model/roles.ts";
import type { DeviceState, SiteState } from "../model/state.ts";
import { labelOf } from "./format.ts";
import type { IconName } from "./Icon.tsx";
import type { Today } from "./view.ts";

export interface Player extends DeviceState {
  id: string;
  role: Role;
  icon: IconName;
  /** Its place in the palette, on its card, in the flow and in every chart. */
  colour: number;
  dashed: boolean;
  quantities: string[];
  /** It is one side of a device, and has just the quantities that are to be shown, in their order. */
  isPart?: boolean;
}

export const CONSUMPTION_COLOUR = 4;
export const COLOURS = 8;
const ORDER: Role[] = ["battery", "source", "inverter", "load", "system", "other", "tank", "sensor"];
export const USUAL_COLOUR: Partial<Record<IconName, number>> = {
  wind: 0,
  solar: 1,
  water: 2,
  battery: 3,
  generator: 6,
  alternator: 6,
  shore: 7,
  inverter: 7,
};

/** Every device, the most important first. */
export function playersOf(state: SiteState): Player[] {
  const byDevice = Map.groupBy(Object.keys(state.metrics).map(splitMetric), ([device]) => device);
  const volts = ({ id, role }: { id: string; role: Role }) =>
    role === "battery" ? Math.round(Number(state.metrics[`${id}.voltage`]?.value ?? 0) / 12) : 0;
  const isMain = ({ id }: { id: string }) => Number(id === state.model?.main);
  const players = Object.entries(state.devices).map(([id, device]) => {
    const quantities = byDevice.get(id)?.map(([, quantity]) => quantity) ?? [];
    const { role, sort: icon } = partOf(id, state);
    return {
      ...device,
      id,
      role,
      icon,
      quantities,
      name: device.name === id ? labelOf(id) : device.name,
      colour: -1,
      dashed: false,
    };
  }).sort((a, b) => ORDER.indexOf(a.role) - ORDER.indexOf(b.role) || isMain(b) - isMain(a) || volts(b) - volts(a));

  const taken = new Set(state.metrics[`${SITE}.consumption`] ? [CONSUMPTION_COLOUR] : []);
  for (const player of players) {
    const usual = USUAL_COLOUR[player.icon];
    if (usual !== undefined && !taken.has(usual)) taken.add(player.colour = usual);
  }
  players.filter(({ colour }) => colour < 0).forEach((player, i) => {
    const charted = !["tank", "sensor"].includes(player.role) && player.id !== SITE;
    const free = Array.from({ length: COLOURS }, (_, colour) => colour).find((colour) => !taken.has(colour));
    if (!charted) player.colour = player.role === "tank" ? 0 : 5;
    else if (free !== undefined) taken.add(player.colour = free);
    else [player.colour, player.dashed] = [i % COLOURS, true];
  });
  return players;
}

/** The sum of a period's kWh over those of a device's quantities that have any. Each flow is in only one of them. */
export function kwhOf(
  period: Pick<Today, "energy" | "reverse"> | undefined,
  device: string,
  quantities: string[],
  side: "energy" | "reverse" = "energy",
): number | undefined {
  return sumOfKnown(quantities.map((quantity) => period?.[side][`${device}.${quantity}`]));
}

/** Where a source's or a load's energy may be booked. */
export const FLOW_QUANTITIES = ["energy", "energy_today", "power"];

export { type Role, SITE };
