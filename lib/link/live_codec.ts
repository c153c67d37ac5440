// Live readings, each written as its difference from the one before. Both ends keep the same memory of the connection.
import { isValue, type Reading, type Value } from "../model/reading.ts";
import { END_OF_TIME } from "../util/duration.ts";
import { ByteReader, ByteWriter, DamageError } from "../store/codec/bytes.ts";
import { chooseGrid, fromGrid, toGrid } from "../store/codec/grid.ts";
import type { NamedDevice, NamedMetric, Names } from "./names.ts";
import { MAX_LIVE_VALUES } from "./protocol.ts";

// A changed value starts with a token: one of these, or FIRST_STEP plus the zigzagged number of steps on its grid.
const NONE = 0;
const TEXT = 1;
const DOUBLE = 2;
const NEW_GRID = 3;
const FIRST_STEP = 4;

interface Last {
  value: Value | undefined;
  grid: number;
  integer: number;
}

export class LiveCodec {
  #time = 0;
  /** The metrics that each device's last reading had. */
  #present = new Map<NamedDevice, NamedMetric[]>();
  #last = new Map<NamedMetric, Last>();

  constructor(private names: Names) {}

  /** The readings must be defined in `names`, and each have a value. */
  encode(readings: Reading[]): Uint8Array {
    const out = new ByteWriter();
    for (const { device: id, time, values } of readings) {
      const device = this.names.device(id);
      const has = ({ quantity }: NamedMetric) => Object.hasOwn(values, quantity);
      const [before, present] = [this.#present.get(device), device.metrics.filter(has)];
      const sameShape = before?.length === present.length && before.every(has);
      out.unsigned(2 * device.number + (sameShape ? 0 : 1));
      out.signed(time - this.#time);
      this.#time = time;
      if (!sameShape) writeSubset(out, device.metrics, has);
      this.#present.set(device, present);
      const changed = (metric: NamedMetric) => !Object.is(values[metric.quantity], this.#lastOf(metric).value);
      for (const metric of writeSubset(out, present, changed)) {
        writeValue(out, values[metric.quantity], this.#lastOf(metric));
      }
    }
    return out.finish();
  }

  /** Throws a DamageError, after which the two ends are out of step for good. */
  decode(bytes: Uint8Array): Reading[] {
    const readings: Reading[] = [];
    let room = MAX_LIVE_VALUES;
    for (const input = new ByteReader(bytes); !input.done;) {
      const header = input.unsigned();
      const device = this.names.devices[Math.floor(header / 2)];
      const time = this.#time += input.signed();
      if (!device || time < 0 || time >= END_OF_TIME) throw new DamageError("a device or a time is invalid");
      if (header % 2) this.#present.set(device, readSubset(input, device.metrics));
      const present = this.#present.get(device) ?? [];
      if (!present.length || (room -= present.length) < 0) throw new DamageError("a frame has no values, or too many");
      for (const metric of readSubset(input, present)) readValue(input, this.#lastOf(metric));
      const values: Record<string, Value> = {};
      for (const metric of present) {
        const { value } = this.#lastOf(metric);
        if (!isValue(value)) throw new DamageError("a value is invalid");
        values[metric.quantity] = value;
      }
      readings.push({ device: device.id, time, values });
    }
    return readings;
  }

  #lastOf(metric: NamedMetric): Last {
    return this.#last.getOrInsertComputed(metric, () => ({ value: undefined, grid: 0, integer: 0 }));
  }
}

/** Writes a bit for each of `all`, and returns those that are in. */
function writeSubset<T>(out: ByteWriter, all: T[], isIn: (item: T) => boolean): T[] {
  for (let start = 0; start < all.length; start += 8) {
    out.byte(all.slice(start, start + 8).reduce((byte, item, bit) => byte | Number(isIn(item)) << bit, 0));
  }
  return all.filter(isIn);
}

function readSubset<T>(input: ByteReader, all: T[]): T[] {
  let byte = 0;
  return all.filter((_, i) => (i % 8 ? byte : byte = input.byte()) >> i % 8 & 1);
}

function writeValue(out: ByteWriter, value: Value, last: Last): void {
  last.value = value;
  if (value === null) return out.unsigned(NONE);
  if (typeof value === "string") return out.unsigned(TEXT), out.text(value);
  const grid = Number.isNaN(toGrid(value, last.grid)) ? chooseGrid([value]) : last.grid;
  const integer = toGrid(value, grid);
  if (Number.isNaN(integer)) return out.unsigned(DOUBLE), out.double(value);
  const steps = integer - last.integer;
  if (grid === last.grid) out.unsigned(FIRST_STEP + (steps < 0 ? -2 * steps - 1 : 2 * steps));
  else {
    out.unsigned(NEW_GRID);
    out.byte(grid);
    out.signed(integer);
  }
  [last.grid, last.integer] = [grid, integer];
}

function readValue(input: ByteReader, last: Last): void {
  const token = input.unsigned();
  if (token < NEW_GRID) {
    return void (last.value = token === NONE ? null : token === TEXT ? input.text() : input.double());
  }
  const zigzag = token - FIRST_STEP;
  if (token === NEW_GRID) [last.grid, last.integer] = [input.byte(), input.signed()];
  else last.integer += zigzag % 2 ? -(zigzag + 1) / 2 : zigzag / 2;
  last.value = fromGrid(last.integer, last.grid);
}
