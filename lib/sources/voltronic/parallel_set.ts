import { MAX_UNITS } from "./config.ts";
import { type Answer, type Ask, insist } from "./line.ts";
import { type Unit, unitIn } from "./values.ts";

/** A search ends after this many empty places in a row, once the unit on the cable has been found. */
const EMPTY_TO_END = 2;
const PASSES = 5;
/** While no unit is missed, an empty place is looked at once in this many rounds. */
const ROUNDS_PER_LOOK = 5;
/** A unit that changes its place can be seen in two of them once. */
const SIGHTINGS_OF_A_TWIN = 2;

/** `key` is its serial number. Some makes give all units the same, and then the second has "/2" after it. */
export interface Member extends Unit {
  key: string;
}

/** Keeps track of which unit is in which of the places that QPGS asks for. The inverters give those out anew at will. */
export class ParallelSet {
  #serials = new Map<number, string>();
  #twinSightings = new Map<number, number>();
  /** The serial numbers of the present round. */
  #seen = new Set<string>();
  #rounds = 0;
  #nextEmpty = 0;

  constructor(private ask: Ask, private ownSerial: string | undefined) {}

  /** The keys of the units that were there when their places last answered. */
  get keys(): string[] {
    return [...this.#serials.keys()].sort().flatMap((place) => this.#keyAt(place) ?? []);
  }

  /** Undefined if the unit on the cable cannot be told from the others. */
  get ownKey(): string | undefined {
    return this.keys.includes(this.ownSerial!) && !this.keys.includes(`${this.ownSerial}/2`)
      ? this.ownSerial
      : undefined;
  }

  /** False if the inverter stopped answering before it was done. */
  async search(): Promise<boolean> {
    const answered = new Set<number>();
    this.#seen.clear();
    // Names are given next, so a lost reply must not hide the unit on the cable.
    for (let pass = 0; pass < PASSES && !(pass && this.ownKey); pass++) {
      for (let place = 0, empty = 0; place < MAX_UNITS && !(empty >= EMPTY_TO_END && this.ownKey); place++) {
        const answer = answered.has(place) ? undefined : await insist(this.ask, `QPGS${place}`);
        if (answer?.failure === "unsent") return false;
        if (answer?.fields) answered.add(place), this.#take(place, answer);
        empty = this.#serials.has(place) ? 0 : empty + 1;
      }
      if (!answered.size) break;
    }
    if (this.#twinSightings.size) await Array.fromAsync(this.read(false));
    return true;
  }

  /** One round. Where a unit `isMissed`, it is looked for without delay. */
  async *read(isMissed: boolean): AsyncGenerator<Member> {
    this.#seen.clear();
    const places = [...this.#serials.keys()];
    if (++this.#rounds % ROUNDS_PER_LOOK === 0 || isMissed) places.push(...this.#anEmptyPlace());
    for (const place of places.sort()) {
      const answer = await this.ask(`QPGS${place}`);
      if (answer.failure === "unsent") return;
      const member = this.#take(place, answer);
      if (member) yield member;
    }
  }

  #anEmptyPlace(): number[] {
    for (let tried = 0; tried < MAX_UNITS; tried++) {
      const place = this.#nextEmpty++ % MAX_UNITS;
      if (!this.#serials.has(place)) return [place];
    }
    return [];
  }

  #take(place: number, { fields }: Answer): Member | undefined {
    if (!fields) return undefined;
    const unit = unitIn(fields);
    if (unit?.serial !== this.#serials.get(place)) {
      this.#twinSightings.delete(place);
      this.#nextEmpty = 0;
    }
    if (!unit) return void this.#serials.delete(place);
    this.#serials.set(place, unit.serial);
    if (this.#seen.has(unit.serial)) this.#twinSightings.set(place, (this.#twinSightings.get(place) ?? 0) + 1);
    this.#seen.add(unit.serial);
    const key = this.#keyAt(place);
    return key === undefined ? undefined : { ...unit, key };
  }

  #keyAt(place: number): string | undefined {
    const serial = this.#serials.get(place)!;
    const before = [...this.#serials].filter(([other, its]) => other < place && its === serial).length;
    if (!before) return serial;
    return (this.#twinSightings.get(place) ?? 0) >= SIGHTINGS_OF_A_TWIN ? `${serial}/${before + 1}` : undefined;
  }

  /** Where the unit on the cable is at this moment, asked through `ask`. */
  async findOwnPlace(ask: Ask): Promise<number | undefined> {
    if (this.keys.length && !this.ownKey) return undefined;
    const likely = [...this.#serials].filter(([, serial]) => serial === this.ownSerial).map(([place]) => place);
    for (const place of new Set([...likely, ...Array(MAX_UNITS).keys()])) {
      const { fields, failure } = await insist(ask, `QPGS${place}`);
      if (failure === "unsent" || failure === "silent") return undefined;
      if (fields && this.ownSerial && unitIn(fields)?.serial === this.ownSerial) return place;
    }
  }
}
