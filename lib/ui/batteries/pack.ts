// What the page needs to know of each battery, from the site's state.
import { cellNumbersIn, devicesWithCells, EXTREME_CELLS } from "../../model/cells.ts";
import type { Value } from "../../model/reading.ts";
import type { SiteBank } from "../../model/site_model.ts";
import type { MetricState, SiteState } from "../../model/state.ts";
import { type Player, playersOf } from "../roles.ts";

export interface Cell {
  /** Unknown where a battery tells only its lowest and highest. */
  number?: number;
  volts: number;
}

export interface Pack extends Player {
  /** Connected, and the device is online. */
  live: boolean;
  metric(quantity: string): MetricState | undefined;
  /** Its value, unless that is old. */
  current(quantity: string): Value;
  /** By number, from 1 to its last. Null for one that is missing. Empty where it tells only the extremes. */
  voltages: (number | null)[];
  mean?: number;
  lowest?: Cell;
  highest?: Cell;
  cellsAreOld: boolean;
  /** When its oldest cell was read. */
  cellsTime: number;
}

/** Batteries that are shown together. Those in no bank are a group without one. */
export interface Group {
  bank?: SiteBank;
  packs: Pack[];
}

export function packOf(state: SiteState, connected: boolean, player: Player): Pack {
  const metric = (quantity: string): MetricState | undefined => state.metrics[`${player.id}.${quantity}`];
  const voltsOf = (quantity: string) => {
    const value = metric(quantity)?.value;
    return typeof value === "number" ? value : null;
  };
  const nameOf = (number: number) => `cell_${number}_voltage`;
  // A battery may list more cells than it has, with no value or as 0 V.
  const count = cellNumbersIn(player.quantities).findLast((number) => voltsOf(nameOf(number))) ?? 0;
  const names = Array.from({ length: count }, (_, i) => nameOf(i + 1));
  const voltages = names.map(voltsOf);
  const known = voltages.flatMap((volts, i) => volts === null ? [] : { number: i + 1, volts });
  const sorted = known.toSorted((a, b) => a.volts - b.volts);
  const extreme = (quantity: string) => voltsOf(quantity) === null ? undefined : { volts: voltsOf(quantity)! };
  const read = (count ? names : EXTREME_CELLS).filter((name) => voltsOf(name) !== null)
    .map((name) => metric(name)!);
  return {
    ...player,
    live: connected && player.status === "online",
    metric,
    current: (quantity) => connected && !metric(quantity)?.stale ? metric(quantity)?.value ?? null : null,
    voltages,
    mean: count ? known.reduce((sum, { volts }) => sum + volts, 0) / known.length : undefined,
    lowest: count ? sorted[0] : extreme("min_cell_voltage"),
    highest: count ? sorted.find(({ volts }) => volts === sorted.at(-1)!.volts) : extreme("max_cell_voltage"),
    cellsAreOld: !connected || read.some(({ stale }) => stale),
    cellsTime: Math.min(...read.map(({ time }) => time)),
  };
}

/** Every battery that has cells, and the packs of their banks that have yet to be heard. */
export function groupsOf(state: SiteState, connected: boolean): Group[] {
  const withCells = devicesWithCells(state);
  const players = new Map(playersOf(state).map((player) => [player.id, player]));
  const packsOf = (ids: string[]) =>
    ids.filter((id) => players.has(id)).map((id) => packOf(state, connected, players.get(id)!));
  // A lone pack is all there is to its bank.
  const banks = (state.model?.banks ?? []).filter(({ packs, monitors }) => packs.length + monitors.length > 1)
    .map((bank) => ({ bank, ids: [...bank.packs, ...bank.monitors.filter((id) => withCells.includes(id))] }))
    .filter(({ ids }) => ids.some((id) => withCells.includes(id)));
  const others = withCells.filter((id) => !banks.some(({ ids }) => ids.includes(id)));
  return [...banks.map(({ bank, ids }) => ({ bank, packs: packsOf(ids) })), { packs: packsOf(others) }]
    .filter(({ packs }) => packs.length);
}

/** In whole mV. */
export function spreadOf({ lowest, highest }: { lowest?: Cell; highest?: Cell }): number | undefined {
  return lowest && highest && Math.round(1000 * (highest.volts - lowest.volts));
}
