// What a store holds, in the terms in which both ends compare it.
import type { DeviceInfo } from "../../model/device.ts";
import type { Series } from "../../store/series.ts";
import type { Store } from "../../store/store.ts";
import { shortHash } from "../../util/hash.ts";
import { HOUR_SECONDS, SLOT_SECONDS, SLOTS, type Tally } from "./messages.ts";

/** An hour of so many metrics is in memory at once. */
const METRICS_PER_READ = 25;

export function metricsOf({ id, quantities }: DeviceInfo): string[] {
  return Object.keys(quantities).map((quantity) => `${id}.${quantity}`);
}

/**
 * For each span, a digest of how many numbers each metric has, and of the hours that each device has. The counts come
 * from rollups, and the hours show what those cannot: texts, and seconds that were lost while their rollups remain.
 */
export async function digestsOf(
  store: Store,
  { devices, starts, width, until }: Omit<Tally, "type" | "id">,
): Promise<string[]> {
  const asked = new Set(devices);
  const endOf = (start: number) => Math.min(start + width, until);
  const facts = starts.map((): string[] => []);
  /** By device, the spans in which it has seconds. Only those are counted. */
  const recorded = new Map<string, number[]>();
  for (const [i, start] of starts.entries()) {
    for (const [device, hours] of await store.hoursHeld(start, endOf(start))) {
      if (!asked.has(device)) continue;
      facts[i].push(`${device} ${hours}`);
      recorded.getOrInsert(device, []).push(i);
    }
  }
  const edges = [...new Set([...starts, ...starts.map(endOf)])].sort((a, b) => a - b);
  for (const device of await store.devices()) {
    for (const metric of recorded.has(device.id) ? metricsOf(device) : []) {
      const counts = await store.count(metric, edges);
      for (const i of recorded.get(device.id)!) {
        const count = counts[edges.indexOf(starts[i])];
        if (count) facts[i].push(`${metric} ${count}`);
      }
    }
  }
  return facts.map((lines) => shortHash(lines.sort().join(";")));
}

/** The metrics' values in the hour from `start`, a few metrics at a time, and each in the unit of its time. */
export async function* readHour(
  store: Store,
  metrics: string[],
  start: number,
  until: number,
): AsyncGenerator<[string, Series][]> {
  for (let first = 0; first < metrics.length; first += METRICS_PER_READ) {
    const some = metrics.slice(first, first + METRICS_PER_READ);
    const { series } = await store.read(some, start, Math.min(start + HOUR_SECONDS, until), true);
    yield some.map((metric, i) => [metric, series[i]]);
  }
}

export function slotOf(second: number): number {
  return Math.floor(second % HOUR_SECONDS / SLOT_SECONDS);
}

export function countBySlot(seconds: number[]): number[] {
  const counts = new Array<number>(SLOTS).fill(0);
  for (const second of seconds) counts[slotOf(second)]++;
  return counts;
}
