import { listOf, viewOf } from "../bms/bytes.ts";
import * as pack from "../bms/pack_values.ts";
import { blockAt } from "./frames.ts";
import type { Report } from "./report.ts";

const D2 = {
  sensors: 0x20,
  voltage: 0x28,
  state: 0x2f,
  remaining: 0x30,
  counts: 0x31,
  cycles: 0x33,
  switches: 0x35,
  mosfet: 0x42,
  alarms: 0x3a as number | undefined,
};
const X81: typeof D2 = {
  sensors: 0x30,
  voltage: 0x38,
  state: 0x48,
  remaining: 0x4b,
  counts: 0x3c,
  cycles: 0x4c,
  switches: 0x52,
  mosfet: 0x5a,
  alarms: undefined,
};

/** The frames are of one of the two Modbus forms. */
export function readRegisters(frames: Uint8Array[]): Report {
  const map = frames[0][0] === 0xd2 ? D2 : X81;
  const registers: (number | undefined)[] = [];
  for (const frame of frames) {
    const { first, count } = blockAt(frame)!;
    for (let i = 0; i < count; i++) registers[first + i] = viewOf(frame).getUint16(3 + 2 * i);
  }
  const read = <T>(at: number, scale: (raw: number) => T) =>
    registers[at] === undefined ? undefined : scale(registers[at]);
  const degrees = (raw: number) => raw === 0 || raw >= 0xff ? undefined : raw - 40;
  const { alarms } = map;
  return {
    apart: false,
    voltage: read(map.voltage, (raw) => raw / 10),
    current: read(map.voltage + 1, (raw) => (raw - 30000) / 10),
    state: registers[map.state],
    cells: read(map.counts, (count) => listOf(Math.min(count, map.sensors), (i) => registers[i]! / 1000)),
    mayCharge: read(map.switches, Boolean),
    mayDischarge: read(map.switches + 1, Boolean),
    alarms: alarms ? listOf(8, (i) => registers[alarms + (i >> 1)]! >> 8 * (i & 1) & 255) : undefined,
    others: pack.defined({
      soc: read(map.voltage + 2, (raw) => pack.percentage(raw / 10)),
      remaining_capacity: read(map.remaining, (raw) => raw / 10),
      cycles: registers[map.cycles],
      ...pack.sensorValues(listOf(Math.min(registers[map.counts + 1] ?? 0, 8), (i) => read(map.sensors + i, degrees))),
      mosfet_temperature: read(map.mosfet, degrees),
    }),
  };
}
