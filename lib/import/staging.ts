import type { ImportTarget } from "../csv/import_csv.ts";
import { blankReading, type DeviceInfo, type QuantityInfo } from "../model/device.ts";
import type { ImportResult } from "../model/import_report.ts";
import { lowerMedian } from "../model/pace.ts";
import { standardUnit } from "../model/quantities.ts";
import { checkNewMetrics, MAX_METRICS_PER_SITE, type Reading, splitMetric } from "../model/reading.ts";
import { energyRole } from "../store/energy/role.ts";
import type { Gait } from "../store/energy/seam.ts";
import type { Manifest, StagedMetric, StagedWriter } from "../store/imports/staged_file.ts";
import { emptySeries, put, type Series } from "../store/series.ts";
import { type Stretch, united } from "../store/stretches.ts";

/** A counter's rises above this share of the others may be glitches. */
const ORDINARY_SHARE = 0.95;

interface Column extends StagedMetric {
  info: QuantityInfo;
  waiting: Series;
  /** Of a counter, in kWh and seconds. */
  moves?: { step: number; rise: number; seconds: number; interval: number };
}

/** Takes a file's values into a staged file, and leaves history alone. */
export class Staging implements ImportTarget {
  /** History's, with what the file has added. */
  #known: Map<string, DeviceInfo>;
  #room: number;
  #columns = new Map<string, Map<string, Column>>();

  constructor(private writer: StagedWriter, known: DeviceInfo[]) {
    this.#known = new Map(structuredClone(known).map((device) => [device.id, device]));
    this.#room = known.reduce((room, { quantities }) => room - Object.keys(quantities).length, MAX_METRICS_PER_SITE);
  }

  devices(): DeviceInfo[] {
    return [...this.#known.values()];
  }

  introduce({ id, name, kind, quantities }: DeviceInfo): void {
    this.#known.getOrInsert(id, { id, name, kind, quantities: {} });
    for (const [quantity, info] of Object.entries(quantities)) this.#column(id, quantity, info);
  }

  setUnit(metric: string, unit: string): void {
    this.#column(...splitMetric(metric), { unit: unit || undefined });
  }

  write(readings: Reading[]): void {
    for (const { device, time, values } of readings.toSorted((a, b) => a.time - b.time)) {
      const [columns, second] = [this.#columns.get(device), Math.floor(time / 1000)];
      for (const quantity in values) {
        const column = columns?.get(quantity) ?? this.#column(device, quantity);
        const value = values[quantity];
        if (value !== null) put(column.waiting, second, value);
      }
    }
    for (const column of this.#all()) {
      learnMoves(column);
      column.chunks.push(...this.writer.add(column.waiting));
      column.waiting = emptySeries();
    }
  }

  hold(metric: string, stretches: Stretch[]): void {
    this.#column(...splitMetric(metric)).holds = united(stretches);
  }

  finish(result: ImportResult, { name, overwrite }: Pick<Manifest, "name" | "overwrite">): void {
    const ownForm = !result.layout &&
      Boolean(result.columns?.every(({ column, metric }) => metric && column.startsWith(metric)));
    const devices = [...this.#columns].map(([id, columns]) => ({
      ...this.#known.get(id)!,
      quantities: Object.fromEntries([...columns].map(([quantity, { info }]) => [quantity, info])),
    }));
    const metrics = this.#all().map(({ id, info, chunks, holds, moves }) => (
      { id, unit: info.unit ?? "", chunks, holds, gait: moves && gaitOf(moves, ownForm || !result.columns) }
    ));
    this.writer.finish({ name, overwrite, ownForm, devices, metrics, result });
  }

  #all(): Column[] {
    return [...this.#columns.values()].flatMap((columns) => [...columns.values()]);
  }

  #column(device: string, quantity: string, told?: QuantityInfo): Column {
    const known = this.#known.getOrInsert(device, { id: device, name: device, kind: "other", quantities: {} });
    if (!Object.hasOwn(known.quantities, quantity)) {
      checkNewMetrics([blankReading({ ...known, quantities: { [quantity]: {} } })], this.#room--, () => undefined);
      known.quantities[quantity] = { ...told ?? { unit: standardUnit(quantity) || undefined } };
    }
    const info = known.quantities[quantity];
    info.unit ||= told?.unit;
    return this.#columns.getOrInsertComputed(device, () => new Map()).getOrInsertComputed(
      quantity,
      () => ({ id: `${device}.${quantity}`, unit: "", info, chunks: [], waiting: emptySeries() }),
    );
  }
}

function learnMoves(column: Column): void {
  const { seconds, values } = column.waiting;
  const role = energyRole(splitMetric(column.id)[1], column.info);
  if (role?.type !== "counter" || role.daily || seconds.length < 2) return;
  const rises: number[] = [];
  for (let i = 1; i < values.length; i++) {
    const rise = Number(values[i]) - Number(values[i - 1]);
    if (rise > 0) rises.push(rise * role.kwh);
  }
  const step = new Float64Array(rises).sort()[Math.floor(ORDINARY_SHARE * rises.length)] ?? 0;
  const moves = column.moves ??= { step: 0, rise: 0, seconds: 0, interval: 0 };
  moves.step = Math.max(moves.step, step);
  moves.rise += rises.reduce((sum, rise) => sum + Math.min(step, rise), 0);
  moves.seconds += seconds.at(-1)! - seconds[0];
  moves.interval = lowerMedian(seconds.slice(1, 100).map((second, i) => second - seconds[i]));
}

/** Skerry's own export and Wendy's files have read the very meter. Another tool's may count from anywhere. */
function gaitOf({ step, rise, seconds, interval }: NonNullable<Column["moves"]>, isSameMeter: boolean): Gait {
  const short = (number: number) => Number(number.toPrecision(3));
  return { step: short(step), rate: short(rise / seconds), reach: isSameMeter ? undefined : Math.ceil(1.5 * interval) };
}
