// Inverters and meters as words at addresses, written from the makers' maps and not from Skerry's profiles.
import { withCrc } from "../../lib/sources/modbus/framing.ts";
import { ModbusBench } from "./modbus_bench.ts";

export const i16 = (value) => value & 0xffff;
export const lowFirst = (address, value) => ({ [address]: value & 0xffff, [address + 1]: value >>> 16 });
export const highFirst = (address, value) => ({ [address]: value >>> 16, [address + 1]: value & 0xffff });
const f32 = (address, value) => highFirst(address, new Uint32Array(Float32Array.of(value).buffer)[0]);
const floats = (values) => Object.assign({}, ...Object.entries(values).map(([at, value]) => f32(Number(at), value)));

/** Answers zeros where it has no word, or with `strict` refuses. `allows` are its other limits. */
export function device(tables, { strict = false, allows = () => true } = {}) {
  const answer = (request) => {
    const words = Array.from({ length: request.count }, (_, i) => tables[request.table]?.[request.address + i]);
    if (!tables[request.table]) return { exception: 1 };
    return !allows(request) || (strict && words.includes(undefined))
      ? { exception: 2 }
      : words.map((word) => word ?? 0);
  };
  return Object.assign(answer, tables);
}

const inOneBlock = (size) => ({ address, count }) =>
  Math.floor(address / size) === Math.floor((address + count - 1) / size);

export const deye = (more) =>
  device({
    holding: {
      ...{ 0: 3, 59: 2, 78: 0x1000, 79: 5001, 80: 2, 91: 1412, 92: 15, 95: 1, 108: 54, 109: 3105, 110: 42 },
      ...{ 150: 2301, 157: 2299, 166: i16(-1500), 169: i16(-200), 178: 900, 182: 1215, 183: 5310, 184: 77 },
      ...{ 186: 1300, 187: 700, 190: i16(-2300), 191: i16(-4331), 192: 5000, ...lowFirst(96, 70_001), ...more },
    },
  });

export const deye3p = (more) =>
  device({
    holding: { 0: 5, 183: 5000, 184: 50, 500: 2, 587: 5124, 588: 21, 590: 721, 591: 1409, 653: 950, 672: 300, ...more },
  });

export const luxpower = (more, code = 2092) =>
  device({
    holding: { 19: code },
    input: {
      ...{ 0: 0xc0, 4: 520, 5: 0x6350, 7: 400, 8: 250, 11: 1040, 20: 2300, 23: 5000, 24: 1600, 123: 2200 },
      ...{ ...lowFirst(40, 70_001), ...lowFirst(42, 12), ...lowFirst(62, 1 << 16), ...more },
    },
  }, { allows: inOneBlock(40) });

export const growatt = (more) =>
  device({
    holding: {},
    input: {
      ...{ 0: 12, 17: 5250, 18: 64, 22: 2300, 44: 3450, ...highFirst(3, 21_005), ...highFirst(9, 9000) },
      ...{ ...highFirst(50, 70_001), ...highFirst(54, 9), ...highFirst(77, -10_500), ...more },
    },
  }, { allows: inOneBlock(45) });

const zeros = (from, to) => Object.fromEntries(Array.from({ length: to - from + 1 }, (_, i) => [from + i, 0]));

/** Early firmware: one string, one phase, and no power at its input. */
export const srne = (more) =>
  device({
    holding: {
      ...{ ...zeros(0x0a, 0x1a), ...zeros(0x100, 0x10e), ...zeros(0x200, 0x225), ...zeros(0xf02c, 0xf03f) },
      ...{ 0x0b: 4, 0x100: 70, 0x101: 520, 0x102: i16(-125), 0x103: 0x1919, 0x109: 1200, 0x210: 5, 0x216: 2300 },
      ...{ 0x21b: 480, ...lowFirst(0xf038, 70_001), ...more },
    },
  }, { strict: true, allows: ({ count }) => count <= 20 });

export const midnite = (more) =>
  device({
    holding: {
      ...{ 4100: 0x0496, 4114: 271, 4115: 905, 4116: 250, 4117: 34, 4118: 677, 4119: 0x0403, 4120: 78 },
      ...{ ...lowFirst(4125, 70_001), 4129: 1 << 9 | 1 << 12, 4131: 250, 4370: i16(-42), 4372: 88, ...more },
    },
  });

const evenOnly = { allows: ({ address, count }) => address % 2 === 0 && count % 2 === 0 && count <= 80 };
const MAINS = { 0: 230.2, 6: 2.5, 12: -560.5, 70: 50, 72: 1234.56, 74: 7.5 };
export const sdm120 = () => device({ input: floats(MAINS) }, evenOnly);
export const sdm630 = () => device({ input: floats({ ...MAINS, 2: 231, 4: 229, 52: 1800 }) }, evenOnly);

export const pzem = (unit = 1) =>
  device({
    holding: { 0: 30_000, 1: 700, 2: unit, 3: 1 },
    input: { 0: 2650, 1: 25_000, ...lowFirst(2, 66_250), ...lowFirst(4, 70_001), 6: 0xffff, 7: 0 },
  }, { strict: true, allows: ({ table, count }) => table === "holding" || count === 8 });

/** An RTU bus on a test's clock. A request within `pause` of the one before gets no answer. */
export function rtuBus(clock, unitAt, { pause = 0, requests = [] } = {}) {
  let last = -Infinity;
  return ({ onData }) => {
    const write = (bytes) => {
      const [unit, code, view] = [bytes[0], bytes[1], new DataView(Uint8Array.from(bytes).buffer)];
      const request = { table: code === 4 ? "input" : "holding", address: view.getUint16(2), count: view.getUint16(4) };
      const isEarly = clock.monotonic() - last < pause;
      requests.push({ ...request, unit, code, isEarly });
      last = clock.monotonic();
      const answer = !isEarly && unitAt(unit)?.(request);
      if (!answer) return;
      const body = answer.exception
        ? [code | 0x80, answer.exception]
        : [code, 2 * answer.length, ...answer.flatMap((word) => [word >> 8, word & 255])];
      clock.after(10, () => onData(withCrc(Uint8Array.of(unit, ...body))));
    };
    return Promise.resolve({ write, close() {} });
  };
}

/** Polls a device for some seconds. The bench's `unit` can be swapped for another. */
export async function polling(unit, source, { seconds = 8, pause } = {}) {
  const bench = Object.assign(new ModbusBench(), { unit, requests: [] });
  bench.latest = (id = "d") => bench.readings.findLast((reading) => reading.device === id)?.values;
  const bus = rtuBus(bench.clock, () => bench.unit, { pause, requests: bench.requests });
  const started = bench.start(bus, {
    connect: "/dev/bus",
    ...typeof source === "string" ? { profile: source } : source,
  });
  await bench.run(1);
  await started;
  await bench.run(seconds);
  return bench;
}
