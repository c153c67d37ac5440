import type { QuantityInfo } from "../device.ts";
import type { Value } from "../reading.ts";
import { areHalves, classOf, counterpartsOf, type NameClass } from "./names.ts";
import { isOnEarth, mayBeVersion, type Secret, secretIn } from "./texts.ts";

/** Two decimals of a degree are a kilometre, and four are ten metres. The less a name says, the more it takes. */
const DECIMALS = { coordinate: 2, place: 3, halves: 4, strangers: 5 };
/** Under a host's name, these are how it is doing, or a number on a bus. */
const NO_HOST = new RegExp(
  String.raw`^(.{0,3}|0x\w\w|none|down|error|unknown|(on|off)line|(dis)?connect(ed|ing)|true|false|(en|dis)abled|` +
    String.raw`excellent|good|fair|weak|poor|strong|wi-?fi|ethernet|cellular|roaming|-?\d+ ?(dBm|%))$`,
  "i",
);
/** A locator in any case and length, or a national grid's reference. */
const SQUARE = /^[a-z]{2}(\d\d([a-x]{2}(\d\d)?)?| ?\d{3,5} ?\d{3,5})$/i;
/** No battery has so many cells, so a higher number is a mast's, which public maps can place. */
const MAX_BATTERY_CELL = 255;
/** Comparing is quadratic, and a device with more unexplained numbers than this simply prints many digits. */
const MAX_CANDIDATES = 32;

/** The tail of a float32 is no decimals, and nor are the sixteenths in which thermometers count. */
function hasDecimals(value: number, least: number): boolean {
  const scale = 10 ** (least - 1);
  const tail = Math.abs(value - Math.round(value * scale) / scale);
  return tail > Math.abs(value) * 2 ** -24 && (least <= DECIMALS.coordinate || !Number.isInteger(value * 128));
}

/** What one text gives away, under a name of this class. */
function secretOfText(named: NameClass, text: string): Secret | undefined {
  const found = secretIn(text);
  if (named === "version") return found === "address" && mayBeVersion(text) ? undefined : found;
  if (found) return found;
  if (named === "grid") return SQUARE.test(text) ? "position" : undefined;
  if (named === "cell") return /^(0x)?[\da-f][\da-f :-]{3,}$/i.test(text) ? "position" : undefined;
  if (named === "host") return NO_HOST.test(text) ? undefined : "address";
  // A street and a number, a geohash or a locator, and not "engine room".
  return (named === "coordinate" || named === "place") && /\d.*\d|\d.*,|, /.test(text) ? "position" : undefined;
}

/** Judges one device's values as they come. Two numbers may be a position together, and arrive apart. */
export class DeviceJudge {
  /** As its source has described them. */
  units: Record<string, QuantityInfo> = {};
  #quantities = new Map<string, { named: NameClass; last?: Value }>();
  /** The newest numbers that have a position's digits, and no other explanation. */
  #candidates = new Map<string, number>();

  constructor(private found: (quantity: string, secret: Secret) => void) {}

  /** Those that it has seen. */
  quantities(): Iterable<string> {
    return this.#quantities.keys();
  }

  take(values: Record<string, Value>): void {
    let hasNewCandidate = false;
    for (const quantity in values) {
      const value = values[quantity];
      const known = this.#quantities.get(quantity) ?? this.#meet(quantity);
      if (value === null || value === known.last) continue;
      known.last = value;
      if (typeof value === "string") {
        const secret = secretOfText(known.named, value);
        if (secret) this.found(quantity, secret);
      } else if (known.named !== "measurement" && this.#takeNumber(quantity, known.named, value)) {
        hasNewCandidate = true;
      }
    }
    if (hasNewCandidate) this.#findPair();
  }

  #meet(quantity: string): { named: NameClass; last?: Value } {
    const known = this.#quantities.getOrInsert(quantity, { named: classOf(quantity) });
    const other = counterpartsOf(quantity).find((name) => this.#quantities.has(name));
    if (other) { for (const name of [quantity, other]) this.found(name, "position"); }
    return known;
  }

  /** Returns whether it may be half of a position. */
  #takeNumber(quantity: string, named: NameClass, value: number): boolean {
    if (named === "position" || named === "address" || named === "version") return false;
    const { unit = "", derived } = this.units[quantity] ?? {};
    // A derived number has a quotient's digits, and is judged by what it is made from.
    if (derived || !/^(|°|deg\w*)$/.test(unit)) return false;
    if (named === "cell" && value > MAX_BATTERY_CELL) this.found(quantity, "position");
    const size = Math.abs(value);
    if (Number.isInteger(value) && named !== "coordinate" && !this.#candidates.size) return false;
    // Trackers also send degrees times ten million, and NMEA's degrees and minutes as one number.
    const isCoordinate = named === "coordinate"
      ? size >= 1e5 || hasDecimals(value, DECIMALS.coordinate)
      : named === "place" && size <= 18_000 && hasDecimals(value, DECIMALS.place);
    if (isCoordinate) this.found(quantity, "position");
    this.#candidates.delete(quantity);
    const isCandidate = size <= 180 && hasDecimals(value, DECIMALS.halves) && this.#candidates.size < MAX_CANDIDATES;
    if (isCandidate) this.#candidates.set(quantity, value);
    return isCandidate;
  }

  #findPair(): void {
    const all = [...this.#candidates];
    const fine = all.filter(([, value]) => hasDecimals(value, DECIMALS.strangers));
    const pairs = all.flatMap((one, i) =>
      all.slice(i + 1).filter(([name]) => areHalves(one[0], name))
        .map((other) => [one, other])
    );
    // A third may be the altitude.
    if (fine.length <= 3) pairs.push(...fine.flatMap((one, i) => fine.slice(i + 1).map((other) => [one, other])));
    for (const pair of pairs) {
      if (!isOnEarth(pair[0][1], pair[1][1]) || pair.some(([name]) => this.#isInSeries(name))) continue;
      for (const [name] of pair) this.found(name, "position");
    }
  }

  /** As one of four channels is. A position has three numbers at most. */
  #isInSeries(quantity: string): boolean {
    const stem = quantity.replace(/\d+$/, "");
    return stem !== quantity && this.#quantities.has(`${stem}3`) &&
      (this.#quantities.has(`${stem}0`) || this.#quantities.has(`${stem}4`));
  }
}
