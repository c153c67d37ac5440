// Takes in what a source says of a device, so that a change of unit leaves the past its meaning.
import { changesScale, type DeviceInfo, type QuantityInfo } from "../../model/device.ts";
import { MAX_NAME_LENGTH } from "../../model/reading.ts";
import { baseUnit, spelledAsUsual } from "../../model/unit_scales.ts";
import type { Batch } from "./batch.ts";
import type { Catalog, Metric } from "./catalog.ts";
import { converting, type Era, lastUnit } from "./eras.ts";
import { DAY_SECONDS, HOUR_SECONDS, hourOf } from "./keys.ts";
import type { Reader } from "./reader.ts";
import { Rollups } from "./rollups.ts";

/** `now` is in Unix seconds. */
export function describeDevice(catalog: Catalog, reader: Reader, device: DeviceInfo, now: number): void {
  const stored = catalog.device(device.id);
  for (const [quantity, info] of Object.entries(device.quantities)) {
    let metric = catalog.metric(stored, quantity, { ...info, earlier: undefined });
    catalog.markMeasured(metric);
    const known = metric.eras.at(-1) ?? metric.former?.era;
    // A source learns only with its next reading which unit the second of the change was left in.
    if (known && info.earlier?.some(({ until, unit }) => until === known.until - 1 && isSameUnit(unit, known.unit))) {
      known.until--;
      catalog.setEras(metric, metric.eras);
    }
    const ended = endedEras(metric, info, known?.until ?? 0, () => lastSecond(reader, metric, now));
    ended.forEach((era, i) => {
      const next = ended[i + 1]?.unit ?? (info.unit || era.unit);
      // Volts cannot be given in amps, so what came before goes on as a metric of its own.
      if (baseUnit(era.unit) !== baseUnit(next)) metric = catalog.setAside(metric, formerName(metric), era);
      else catalog.setEras(metric, [...metric.eras, { ...era, unit: spelledAsUsual(era.unit) }]);
    });
    const era = metric.eras.at(-1);
    if (ended.length && era && !info.earlier && baseUnit(era.unit) === "kWh") {
      const level = reader.range(metric, era.until - 1, era.until).values[0];
      if (typeof level === "number" && level > 0) catalog.setEras(metric, metric.eras, { by: now, level });
    }
  }
  catalog.describe(device);
}

/**
 * The first release does not say when a unit changed, and sends its backlog after its new description. A counter shows
 * it by itself: its units are a thousandfold apart, and until the change it goes on from where it stood.
 */
export function dateChanges(catalog: Catalog, batch: Batch): void {
  for (const columns of batch.values()) {
    for (const [number, { seconds, values }] of columns) {
      const metric = catalog.metrics[number];
      for (let i = 0; metric.undated && i < seconds.length; i++) {
        const [{ by, level }, era, value] = [metric.undated, metric.eras.at(-1)!, values[i]];
        if (seconds[i] < era.until || typeof value !== "number" || value <= 0) continue;
        const distance = (expected: number) => Math.abs(Math.log(value / expected));
        const isOld = seconds[i] <= by && distance(level) < distance(converting(era.unit, lastUnit(metric))(level));
        if (isOld) era.until = seconds[i] + 1;
        catalog.setEras(metric, metric.eras, isOld ? { by, level: value } : undefined);
      }
    }
  }
}

/** The eras that a description ends, oldest first. The present one began at second `since`. */
function endedEras(metric: Metric, info: QuantityInfo, since: number, lastStored: () => number | undefined): Era[] {
  const news = info.earlier?.filter(({ until }) => until > since) ?? [];
  const present = { unit: lastUnit(metric), wraps: metric.info.wraps };
  // A unit that was only implied by the name, or absent, is simply put right.
  if (!news.length && (metric.implied || !changesScale(present, info))) return [];
  const last = lastStored();
  if (!news.length) return last === undefined ? [] : [{ until: Math.max(last + 1, since), ...present }];
  if (last === undefined || last <= news[0].until) return news.map((era) => ({ ...era }));
  if (!metric.implied && isSameUnit(present.unit, news[0].unit)) {
    // All that is stored came before this description, whatever the source's clock said.
    return news.map((era) => ({ ...era, until: Math.max(era.until, last + 1) }));
  }
  metric.booked = "outdated";
  return news.map((era) => ({ ...era }));
}

/** When a metric last had a value. One that a wrong clock put far ahead does not count. */
function lastSecond(reader: Reader, metric: Metric, now: number): number | undefined {
  const limit = hourOf(now + DAY_SECONDS);
  const sealed = new Rollups(reader.records, metric).span(Math.ceil(now / DAY_SECONDS) + 1)?.[1];
  const hours = [
    ...reader.unsealedHours(metric).filter((hour) => hour <= limit),
    ...sealed ? [hourOf(sealed - 1)] : [],
  ];
  if (!hours.length) return undefined;
  const hour = Math.max(...hours);
  return reader.hour(metric, hour).seconds.at(-1) ?? Math.min(sealed!, (hour + 1) * HOUR_SECONDS) - 1;
}

function isSameUnit(a: string, b: string): boolean {
  return spelledAsUsual(a) === spelledAsUsual(b);
}

function formerName({ quantity, device }: Metric): string {
  for (let n = 1;; n++) {
    const ending = n > 1 ? `_old_${n}` : "_old";
    const name = quantity.slice(0, MAX_NAME_LENGTH - ending.length) + ending;
    if (!device.metrics.has(name)) return name;
  }
}
