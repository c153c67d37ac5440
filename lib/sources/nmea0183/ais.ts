// AIS, as far as positions and names.
import { coordinate, fromKnots } from "../marine/measures.ts";
import type { Values } from "../marine/message.ts";

export interface AisReport {
  type: number;
  mmsi: string;
  values: Values;
  /** The position was typed in or reckoned, or its receiver is out of order. */
  isEstimate?: boolean;
}

const MAX_UNFINISHED = 30;
/** For each type of position report, the bit at which its speed begins. The rest follows alike in all. */
const SPEED_AT: Record<number, number> = { 1: 50, 2: 50, 3: 50, 18: 46, 19: 46 };

export class AisReader {
  #unfinished = new Map<string, string[]>();

  /** Undefined until a message is whole. Other sentences may come between its parts. */
  take(sender: string, [parts, part, sequence, channel, payload = ""]: string[]): AisReport | undefined {
    const key = `${sender} ${sequence} ${channel}`;
    const before = part === "1" ? [] : this.#unfinished.get(key);
    this.#unfinished.delete(key);
    if (before?.length !== Number(part) - 1 || !/^[1-9]$/.test(parts) || !/^[0-W`-w]+$/.test(payload)) return undefined;
    if (part === parts) return reportOf([...before, payload].join(""));
    if (this.#unfinished.size >= MAX_UNFINISHED) this.#unfinished.delete(this.#unfinished.keys().next().value!);
    this.#unfinished.set(key, [...before, payload]);
  }
}

function reportOf(payload: string): AisReport | undefined {
  const bits = [...payload].map((char) => (char.charCodeAt(0) - (char > "W" ? 56 : 48)).toString(2).padStart(6, "0"))
    .join("");
  const unsigned = (at: number, width: number) => parseInt(bits.slice(at, at + width), 2);
  const degrees = (at: number, width: number) =>
    coordinate((unsigned(at, width) - Number(bits[at]) * 2 ** width) / 600_000);
  const below = (limit: number, value: number, divisor: number) => value < limit ? value / divisor : null;
  const text = (at: number, length: number) =>
    String.fromCharCode(...Array.from({ length }, (_, i) => unsigned(at + 6 * i, 6)).map((n) => n < 32 ? n + 64 : n))
      .replace(/@.*/, "").trim();

  const [type, mmsi] = [unsigned(0, 6), String(unsigned(8, 30)).padStart(9, "0")];
  const at = SPEED_AT[type];
  if (at && bits.length >= at + 87) {
    const [longitude, latitude] = [degrees(at + 11, 28), degrees(at + 39, 27)];
    const isKnown = Math.abs(longitude!) <= 180 && Math.abs(latitude!) <= 90;
    const values = {
      latitude: isKnown ? latitude : null,
      longitude: isKnown ? longitude : null,
      speed_over_ground: fromKnots(below(1023, unsigned(at, 10), 10)),
      course_over_ground: below(3600, unsigned(at + 66, 12), 10),
      heading: below(360, unsigned(at + 78, 9), 1),
    };
    // The second of the fix has codes above 60.
    return { type, mmsi, values, ...unsigned(at + 87, 6) > 60 && { isEstimate: true } };
  }
  if (type === 5 && bits.length >= 232) return { type, mmsi, values: { name: text(112, 20), callsign: text(70, 7) } };
  if (type === 24 && bits.length >= 160 && !unsigned(38, 2)) return { type, mmsi, values: { name: text(40, 20) } };
}
