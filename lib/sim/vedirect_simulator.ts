import type { Value } from "../model/reading.ts";
import type { StreamDevice } from "./stream_server.ts";

export type Fields = Record<string, string | number>;

const ascii = (text: string) => [...text].map((char) => char.charCodeAt(0));
const sum = (bytes: number[]) => bytes.reduce((sum, byte) => sum + byte, 0);

export function textBlock(fields: Fields): Uint8Array {
  const bytes = ascii(
    `${Object.entries(fields).map(([label, value]) => `\r\n${label}\t${value}`).join("")}\r\nChecksum\t`,
  );
  return Uint8Array.from([...bytes, -sum(bytes)]);
}

export function hexFrame(command: number, data: number[]): Uint8Array {
  const digits = Uint8Array.of(command, ...data, 0x55 - command - sum(data)).toHex().slice(1).toUpperCase();
  return Uint8Array.from(ascii(`:${digits}\n`));
}

/** The two blocks that a SmartShunt sends for a battery's values. */
export function shuntBlocks(battery: Record<string, Value>): Fields[] {
  const times = (quantity: string, factor: number) => Math.round(Number(battery[quantity]) * factor);
  return [
    {
      PID: "0xA389",
      V: times("voltage", 1000),
      T: times("temperature", 1),
      I: times("current", 1000),
      P: times("power", 1),
      CE: times("consumed", -1000),
      SOC: times("soc", 10),
      TTG: times("time_to_go", 1 / 60) || -1,
      Alarm: "OFF",
      AR: 0,
      BMV: "SmartShunt 500A/50mV",
      FW: "0414",
      MON: 0,
    },
    { H17: times("discharged_energy", 100), H18: times("charged_energy", 100) },
  ];
}

/** Sends TEXT, and answers for the `registers` that it has. Without any, it is deaf, as on a cable with no TX wire. */
export class VeDirectSimulator implements StreamDevice {
  #heard = "";

  constructor(private blocks: () => Fields[], private registers?: Record<number, number[] | string>) {}

  speak(): Uint8Array {
    return Uint8Array.from(this.blocks().flatMap((fields) => [...textBlock(fields)]));
  }

  answer(bytes: Uint8Array): Uint8Array | undefined {
    const lines = (this.#heard + String.fromCharCode(...bytes)).split("\n");
    this.#heard = lines.pop()!.slice(-20);
    const [, command, digits] = /^:([78])((?:[0-9A-F]{2}){3,})..$/.exec(lines.at(-1) ?? "") ?? [];
    if (!digits || !this.registers) return undefined;
    const [low, high, , ...given] = Uint8Array.fromHex(digits);
    if (command === "8" && this.registers[low | high << 8]) this.registers[low | high << 8] = given;
    const value = this.registers[low | high << 8];
    return hexFrame(Number(command), [
      low,
      high,
      ...value ? [0, ...typeof value === "string" ? ascii(value) : value] : [1],
    ]);
  }
}
