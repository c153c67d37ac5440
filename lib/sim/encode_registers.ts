import type { Value } from "../model/reading.ts";
import { type ModbusProfile, type Register, wordCount } from "../sources/modbus/profile.ts";

/** The words in which a device with this profile would hold `values`. It covers the kinds of register the demo uses. */
export function encodeRegisters(profile: ModbusProfile, values: Record<string, Value>): Map<string, number[]> {
  return new Map(
    Object.entries(profile.registers).map(([name, register]) => [name, encode(values[name] ?? 0, register)]),
  );
}

const view = new DataView(new ArrayBuffer(4));

function encode(value: number | string, register: Register): number[] {
  const code = Object.entries(register.enum ?? {}).find(([, name]) => name === value)?.[0];
  const raw = Number(code ?? value) * (register.divisor ?? 1);
  if (register.type === "f16") view.setFloat16(2, raw);
  else view.setInt32(0, Math.round(raw));
  return wordCount(register) === 2 ? [view.getUint16(0), view.getUint16(2)] : [view.getUint16(2)];
}
