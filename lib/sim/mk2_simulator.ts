import type { Value } from "../model/reading.ts";
import type { StreamDevice } from "./stream_server.ts";

const [HUNDREDTHS, SIGNED_HUNDREDTHS, SIGNED_UNITS] = [[0x7f9c, 0], [0x8064, 0], [0xffff, 0]];
/** Each variable's scale code and offset. */
const VARIABLES = [
  ...[HUNDREDTHS, SIGNED_HUNDREDTHS, HUNDREDTHS, HUNDREDTHS, HUNDREDTHS, SIGNED_HUNDREDTHS, HUNDREDTHS],
  ...[[0x8000 - 1961, 256], [0x8000 - 977, 0], SIGNED_HUNDREDTHS, [4, 0x8000], [1, 0x8000], [2, 0x8000]],
  ...[[0x8000 - 200, 0], SIGNED_UNITS, SIGNED_UNITS, SIGNED_UNITS],
];

const word = (value: number) => [Math.round(value) & 0xff, Math.round(value) >> 8 & 0xff];

export function mk2Frame(...content: number[]): Uint8Array {
  return Uint8Array.of(content.length, ...content, -content.reduce((sum, byte) => sum + byte, content.length));
}

/** A MultiPlus behind an MK3. It inverts, or with an `ac_in_voltage` charges in bulk. */
export class Mk2Simulator implements StreamDevice {
  /** A unit that has been switched off and on answers for no variable until it is selected again. */
  selected = false;
  /** What it has been set to, in place of its `mode` and `current_limit`. */
  panel?: { state: number; limit: number };
  lines = 0x05;
  #heard: number[] = [];

  constructor(private values: () => Record<string, Value>, private phases = 1) {}

  speak(): Uint8Array {
    return mk2Frame(0xff, 0x56, 0x98, 0x3e, 0x11, 0, 0);
  }

  answer(bytes: Uint8Array): Uint8Array | undefined {
    this.#heard.push(...bytes);
    if (this.#heard.length < this.#heard[0] + 2) return undefined;
    const [, , code, ...data] = this.#heard.splice(0);
    const letter = String.fromCharCode(code);
    if (letter === "F") return this.#frame(data[0]);
    if (letter === "H") return mk2Frame(0xff, code, this.lines = data.length > 1 ? data[0] : this.lines);
    if (letter === "S") return (this.panel = { state: data[0], limit: data[1] | data[2] << 8 }, mk2Frame(0xff, code));
    this.selected ||= letter === "A";
    const reply = letter === "A"
      ? data.slice(0, 2)
      : letter === "L"
      ? [this.#onMains() ? 5 : 16, 0, 0, 0]
      : this.#variables(data);
    return reply && mk2Frame(0xff, code, ...reply);
  }

  #value(quantity: string): number {
    return Number(this.values()[quantity] ?? 0);
  }

  #onMains(): boolean {
    return this.#value("ac_in_voltage") > 0;
  }

  #frame(number: number): Uint8Array {
    const hundredths = (quantity: string) => word(100 * this.#value(quantity));
    if (number === 5) {
      const { state, limit } = this.panel ??
        { state: this.values().mode === "inverter_only" ? 2 : 3, limit: 10 * this.#value("current_limit") };
      return mk2Frame(0x41, 0, 0, 0, 0, 0x10, ...[50, 500, limit].flatMap(word), (state & 3) * 0x11 | 4);
    }
    if (number === 0) {
      const [drawn, charged] = [-1, 1].map((sign) => [...word(Math.max(0, sign * 100 * this.#value("current"))), 0]);
      return mk2Frame(0x20, 0, 0, 0, 0, 0x0c, ...hundredths("voltage"), ...drawn, ...charged, 136);
    }
    const ac = ["ac_in_voltage", "ac_in_current", "ac_out_voltage", "ac_out_current"].flatMap(hundredths);
    const marker = number === 1 ? 7 + this.phases : 9 - number;
    return mk2Frame(0x20, 1, 1, 0, this.#onMains() ? 9 : 4, marker, ...ac, this.#onMains() ? 195 : 0xff);
  }

  #variables([subcommand, first]: number[]): number[] | undefined {
    if (!this.selected) return undefined;
    if (subcommand === 0x36) return [0x8e, ...word(VARIABLES[first][0]), 0x8f, ...word(VARIABLES[first][1])];
    if (subcommand === 0x0e) return this.#onMains() ? [0x94, 9, 1] : [0x94, 4, 0];
    if (first === 13) return this.values().soc === undefined ? [0x90, 0, 0] : [0x85, ...word(2 * this.#value("soc"))];
    const watts = [
      this.#value("voltage") * this.#value("current"),
      -this.#value("ac_in_power"),
      this.#value("ac_out_power"),
    ];
    return [0x85, ...watts.flatMap(word)];
  }
}
