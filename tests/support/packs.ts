// Packs of each make, built from the protocol sheets. Each answers only what its kind of pack would, and keeps what it was sent.
import { jbdPack, voltageOf, words } from "../../lib/sim/packs/jbd_pack.ts";
import { sumOf, viewOf, withSum } from "../../lib/sources/bms/bytes.ts";
import { withCrc } from "../../lib/sources/modbus/framing.ts";
import { encode, messageOf } from "../../lib/sources/pylontech/frames.ts";
import { bytesOf, joined } from "./sources.ts";

export const PASSWORD = "s3cr3t";
export const packOf = (count = 16, more = {}) => ({
  cells: Array.from({ length: count }, (_, i) => (3300 + i) / 1000),
  ...{ current: -12.5, soc: 80, temperature: -4, capacity: 50, ...more },
});

const millivolts = ({ cells }) => cells.map((volts) => Math.round(1000 * volts));
const switches = (pack) => [Number(!pack.blocksCharge), Number(!pack.blocksDischarge)];

function device(answer, speak = () => undefined) {
  const heard = [];
  return { heard, speak, answer: (bytes) => (heard.push(bytes.toHex()), answer(bytes.slice())) };
}

/** `fields` are `[offset, setter, value]`, little-endian. */
function filled(length, start, fields) {
  const bytes = new Uint8Array(length - 1);
  bytes.set(start);
  for (const [at, type, value] of fields) viewOf(bytes)[`set${type}`](at, Math.round(value), true);
  return withSum(bytes);
}

export function jkCellInfo(pack, layout = 32) {
  const shift = layout === 32 ? 32 : 0;
  return filled(300, [0x55, 0xaa, 0xeb, 0x90, 2], [
    ...millivolts(pack).map((cell, i) => [6 + 2 * i, "Uint16", cell]),
    [54 + shift / 2, "Uint32", 2 ** pack.cells.length - 1],
    [layout === 32 ? 144 : 134, "Int16", 250],
    ...[
      [118, "Uint32", 1000 * (pack.voltage ?? voltageOf(pack))],
      [126, "Int32", 1000 * pack.current],
      [130, "Int16", 10 * pack.temperature],
      [132, "Int16", -2000],
      [141, "Uint8", pack.soc],
      [146, "Uint32", 1000 * pack.capacity],
      ...switches(pack).map((on, i) => [166 + i, "Uint8", on]),
    ].map(([at, ...rest]) => [at + shift, ...rest]),
    layout === 32 ? [166, "Uint32", pack.protections ?? 0] : [136, "Uint16", pack.protections ?? 0],
  ]);
}

export function jkDeviceInfo(version = "15.24") {
  const texts = [[30, version], [46, PASSWORD], [62, PASSWORD], [118, PASSWORD]];
  const fields = texts.flatMap(([at, text]) => [...bytesOf(text)].map((byte, i) => [at + i, "Uint8", byte]));
  return filled(300, [0x55, 0xaa, 0xeb, 0x90, 3], fields);
}

export function jkTagged(pack, beforePassword = [], version = [0xc0, 1]) {
  const amps = Math.round(100 * pack.current);
  const degrees = pack.temperature < 0 ? 100 - pack.temperature : pack.temperature;
  const fields = [
    ...[0x79, 3 * pack.cells.length, ...millivolts(pack).flatMap((cell, i) => [i + 1, ...words(cell)])],
    ...[0x80, 0, 25, 0x81, ...words(degrees), 0x83, ...words(100 * (pack.voltage ?? voltageOf(pack)))],
    ...[0x84, ...words(version[1] ? amps > 0 ? 0x8000 | amps : -amps : 10000 - amps), 0x85, pack.soc],
    ...[0x8b, ...words(pack.protections ?? 0), 0x8c, 0, switches(pack)[0] | switches(pack)[1] << 1],
    ...[...beforePassword, 0xb2, ...bytesOf(PASSWORD), 0, 0, 0, 0, ...version],
  ];
  const body = Uint8Array.of(
    0x4e,
    0x57,
    ...words(fields.length + 18),
    0,
    0,
    0,
    0,
    6,
    0,
    1,
    ...fields,
    0,
    0,
    0,
    0,
    0x68,
  );
  return Uint8Array.of(...body, 0, 0, ...words(sumOf(body)));
}

export const jkUart = (pack) => device((bytes) => bytes[0] === 0x4e ? jkTagged(pack) : undefined);

export function jkBluetooth(pack, layout) {
  let isStreaming = false;
  const cellInfo = () => isStreaming ? joined(jkCellInfo(pack, layout), bytesOf("AT\r\n")) : undefined;
  return device((bytes) => bytes[4] === 0x97 ? jkDeviceInfo() : (isStreaming = true, cellInfo()), cellInfo);
}

/** `packs` are by address. */
export const jkBus = (packs) =>
  device((bytes) => {
    if (bytes[1] !== 0x10 || !packs[bytes[0]]) return undefined;
    return joined(bytes[3] === 0x20 ? jkCellInfo(packs[bytes[0]]) : jkDeviceInfo(), withCrc(bytes.subarray(0, 6)));
  });

export const jbd = (pack) => device(jbdPack(() => pack).answer);

export const liTimeReply = (pack) =>
  filled(105, [0, 0, 0x65, 1, 0x93, 0x55, 0xaa], [
    [12, "Uint32", 1000 * (pack.voltage ?? voltageOf(pack))],
    ...millivolts(pack).map((cell, i) => [16 + 2 * i, "Uint16", cell]),
    [48, "Int32", 1000 * pack.current],
    [52, "Int16", pack.temperature],
    [76, "Uint32", pack.protections ?? 0],
    [90, "Uint16", pack.soc],
  ]);
export const liTime = (pack) => device(() => liTimeReply(pack));

const LEFTOVERS = Array(8).fill(0xee);
export const a5Frame = (command, data) => withSum([0xa5, 1, command, 8, ...[...data, ...LEFTOVERS].slice(0, 8)]);

export function dalyA5Replies(pack, firstFrame = 1) {
  const cells = millivolts(pack);
  const state = pack.state ?? (pack.current > 0 ? 1 : 2);
  const frames = {
    0x90: [words(10 * (pack.voltage ?? voltageOf(pack)), 0, 30000 - 10 * pack.current, 10 * pack.soc)],
    0x93: [[state, ...switches(pack), 9, 0, 0, 0, 0]],
    0x94: [[cells.length, 1, 0, 0, 0, 0, 7]],
    0x95: Array.from({ length: 16 }, (_, i) => [firstFrame + i, ...words(...cells.slice(3 * i, 3 * i + 3))]),
    0x96: [[firstFrame, pack.temperature + 40]],
    0x97: [[5, 0, 0, 0, 0, 0]],
    0x98: [pack.alarms ?? Array(7).fill(0)],
  };
  return (command) => joined(...(frames[command] ?? []).map((data) => a5Frame(command, data)));
}
export const dalyA5 = (pack) => device((bytes) => bytes[0] === 0xa5 ? dalyA5Replies(pack)(bytes[2]) : undefined);

export function dalyBlock(pack, unit, first, count) {
  const [sensors, voltage, counts, on] = unit === 0xd2 ? [0x20, 0x28, 0x31, 0x35] : [0x30, 0x38, 0x3c, 0x52];
  const registers = Array(128).fill(0);
  const put = (at, ...values) => registers.splice(at, values.length, ...values);
  put(0, ...millivolts(pack));
  put(sensors, pack.temperature + 40);
  put(voltage, 10 * (pack.voltage ?? voltageOf(pack)), 30000 + 10 * pack.current, 10 * pack.soc);
  put(counts, pack.cells.length, 1);
  put(on, ...switches(pack));
  if (unit === 0xd2) put(0x3a, pack.protections ?? 0);
  return withCrc(
    Uint8Array.of(unit === 0xd2 ? unit : 0x51, 3, 2 * count, ...words(...registers.slice(first, first + count))),
  );
}
export const dalyModbus = (pack, unit, most = 80) =>
  device((bytes) => bytes[0] === unit && bytes[5] <= most ? dalyBlock(pack, unit, bytes[3], bytes[5]) : undefined);

export function rackRecord(pack, make) {
  const { current, soc, capacity } = pack;
  const voltage = pack.voltage ?? voltageOf(pack);
  const degrees = (make === "Pace" ? 2730 : 2731) + 10 * pack.temperature;
  const sensors = make === "Pylontech" ? [2981, ...Array(4).fill(degrees)] : [...Array(4).fill(degrees), 2981, 2991];
  const rest = {
    Pylontech: [...words(10 * current, 1000 * voltage, 10 * soc * capacity), 2, ...words(1000 * capacity, 7)],
    Pace: [...words(100 * current, 1000 * voltage, soc * capacity), 3, ...words(100 * capacity, 7, 0)],
    Seplos: [
      ...[...words(100 * current, 100 * voltage, soc * capacity), 10],
      ...words(100 * capacity, 10 * soc, 0, 7, 1000, 0, 0, 0, 0, 0),
    ],
  }[make];
  return [pack.cells.length, ...words(...millivolts(pack)), sensors.length, ...words(...sensors), ...rest];
}

export const rackReply = (address, info, more = {}) =>
  encode({ version: 0x20, address, device: 0x46, code: 0, info: Uint8Array.from(info), ...more });

/** `packs` are by address. */
export const rack = (packs, make = "Pylontech") =>
  device((bytes) => {
    if (bytes[0] !== 0x7e) return undefined;
    const { version, address, code } = messageOf(bytes);
    const [pack, own] = [packs[address], make === "Pace" ? 0x25 : 0x20];
    if (!pack) return undefined;
    if (version !== own) return rackReply(address, [], { version: own, code: 1 });
    const [mayCharge, mayDischarge] = switches(pack);
    const info = {
      0x42: [0x11, address, ...rackRecord(pack, make)],
      0x92: [address, ...words(53250, 45000, 250, -250), mayCharge << 7 | mayDischarge << 6],
      0x44: [0, address, 2, 0, 0, 1, pack.sensorState ?? 0, 0, 0, 0, pack.protections ?? 0, 6, 0, 0, 0],
    }[code];
    return rackReply(address, info, { version });
  });
