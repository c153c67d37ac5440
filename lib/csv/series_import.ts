// Follows one series through a file. Where its meaning decides its name, its values wait until that is known.
import { amountName, splitAmount } from "../model/amounts.ts";
import type { ColumnReport, Meaning } from "../model/import_report.ts";
import { MAX_SILENCE } from "../model/pace.ts";
import { MAX_NAME_LENGTH, type Reading, splitMetric, toName, type Value } from "../model/reading.ts";
import { baseUnit } from "../model/unit_scales.ts";
import { DAY, MINUTE } from "../util/duration.ts";
import { InputError, quoted } from "../util/errors.ts";
import { isoSecond } from "../util/moment.ts";
import { type EnergyMeaning, isBeyondKwh, meaningOf, NO_FLOW, OF_A_DAY } from "./energy_meaning.ts";
import { ALL_ENERGY } from "./options.ts";
import { lengthOf, periodOf, shifted, startOfDay, startOfPeriod } from "./periods.ts";
import type { ReadColumn, RowOptions, RowReader } from "./row_reader.ts";
import { Changes, type Stretch, stretchesOfPeriods } from "./stretches.ts";
import { converter } from "./units.ts";

/** Enough values to tell a series' meaning and its beat by. */
const TELLING_VALUES = 20_000;
const FEW_ROWS = 50;
const OTHER_DAYS = "Its days do not begin at the site's midnight, so each is put on the site's nearest day.";

export class SeriesImport {
  meaning?: Meaning;
  period?: string;
  count = 0;
  from = Infinity;
  to = -Infinity;
  /** That of the metric, once the meaning is settled. */
  unit = "";
  #notes: string[] = [];
  /** Kept while they may be those of coarse rows. */
  #times?: number[] = [];
  #waiting: Value[] = [];
  #changes?: Changes;
  #lastAmount?: { time: number; value: Value };
  #convert = (value: number) => value;

  constructor(
    readonly column: ReadColumn,
    private file: RowReader,
    private options: RowOptions,
    private storedUnits: Map<string, string>,
  ) {
    if (file.layout?.isOfChanges || column.reader.column.meaning === "changes") this.#changes = new Changes();
  }

  get waiting(): number {
    return this.#waiting.length;
  }

  get isEnergy(): boolean {
    return baseUnit(this.column.reader.unit) === "kWh";
  }

  get isReadyToSettle(): boolean {
    return this.#waiting.length >= TELLING_VALUES;
  }

  /** Returns whether the value is kept back, or has been put into `out` in another form. */
  take(time: number, value: Value, out: Reading[]): boolean {
    this.#changes?.add(time, value !== null);
    if (value === null) return false;
    if (!this.meaning && !this.#waiting.length && !this.#mayBeRenamed()) this.settle(undefined, out);
    if (!this.meaning) {
      this.#times!.push(time);
      this.#waiting.push(value);
      return true;
    }
    if (this.meaning === "amount" || this.unit !== (this.column.reader.unit || this.unit)) {
      return (this.#put(time, value, out), true);
    }
    this.#count(time);
    return false;
  }

  /** What its own values show it to be, or the owner or its tool says. Undefined if it could be two things. */
  evidentMeaning(): Meaning | undefined {
    const { column } = this.column.reader;
    const said = column.meaning === "changes" && this.isEnergy ? undefined : column.meaning;
    if (said) return said;
    if (column.isOwn && splitAmount(this.column.quantity)) return "amount";
    if (!this.isEnergy) return this.column.reader.isText ? "text" : this.#changes ? "changes" : "reading";
    if (!column.isOwn && NO_FLOW.test(this.column.quantity)) return "reading";
    const forAll = this.options.meaning?.findLast(([column]) => column === ALL_ENERGY)?.[1] ?? this.file.layout?.energy;
    if (forAll) return forAll;
    if (column.isOwn) return /(^|_)(today|daily)(_|$)/.test(this.column.quantity) ? "daily_counter" : "counter";
    return this.#waiting.length ? this.#shownByValues() : "counter";
  }

  /** `likely` is what the file's other columns in kWh agree on. Throws an InputError. */
  settle(likely: Meaning | undefined, out: Reading[]): void {
    const { reader } = this.column;
    const meaning = this.evidentMeaning() ?? this.#assumed(likely);
    this.unit = reader.unit;
    if (
      this.isEnergy && !reader.given && !reader.column.isOwn &&
      isBeyondKwh(this.pointsInKwh(), meaning, this.#beatOfRows())
    ) {
      throw new InputError(
        `The column ${
          quoted(reader.column.label)
        } has no unit, and its values are too large for ${reader.unit}. Add --unit, as in --unit '*energy=Wh'.`,
      );
    }
    if (meaning === "amount") {
      this.period = splitAmount(this.column.quantity)?.[1] ?? this.#periodOfAmounts();
    }
    if (this.#mayBeRenamed()) this.#rename(meaning);
    this.meaning = meaning;
    const [times, values] = [this.#times!, this.#waiting];
    [this.#times, this.#waiting] = [[], []];
    values.forEach((value, i) => this.#put(times[i], value, out));
  }

  /** Undefined where history's own rules for gaps will do. `end` is the last time in the file. */
  stretches(end: number): Stretch[] | undefined {
    if (this.#changes && this.meaning !== "amount") return this.#changes.stretches(end);
    const times = this.#times?.sort((a, b) => a - b);
    const period = times && (this.period ?? this.#beatOf(times));
    if (!period || (!this.period && lengthOf(period) <= 1000 * MAX_SILENCE)) return undefined;
    return stretchesOfPeriods(times, period, this.options.siteTimezone, !this.meaning!.endsWith("counter"));
  }

  report(): ColumnReport {
    const { column: { label, metric, leftOut, isUncounted, isOwn, group }, given } = this.column.reader;
    const notes = [
      leftOut,
      ...this.#notes,
      isUncounted && "It repeats the flow of another column, and counts toward no total.",
      this.count > 0 && this.unit && !given && !isOwn && this.meaning !== "text" &&
      `The file gives no unit, so it is taken to be in ${this.unit}. --unit gives another.`,
      given && given !== this.unit && `It is converted from ${given}.`,
    ].filter(Boolean);
    return {
      column: label,
      ...group && { group },
      ...!leftOut && { metric },
      unit: this.unit,
      meaning: this.meaning!,
      ...this.period && { period: this.period },
      values: this.count,
      ...this.count > 0 && { from: this.from, to: this.to },
      ...notes.length > 0 && { note: notes.join(" ") },
    };
  }

  #mayBeRenamed(): boolean {
    const { isOwn, meaning, leftOut } = this.column.reader.column;
    return !leftOut && (meaning === "amount" || (this.isEnergy && (!isOwn || Boolean(this.options.meaning))));
  }

  /** Its waiting numbers, by time. */
  pointsInKwh(): [time: number, kwh: number][] {
    const toKwh = converter(this.column.reader.unit, "kWh")!;
    return this.#waiting.flatMap((value, i): [number, number][] =>
      typeof value === "number" ? [[this.#times![i], toKwh(value)]] : []
    )
      .sort(([a], [b]) => a - b);
  }

  #shownByValues(): EnergyMeaning | undefined {
    const points = this.pointsInKwh();
    const times = points.map(([time]) => time);
    return meaningOf({
      name: this.column.reader.column.isMapped ? toName(this.column.reader.column.label) : this.column.quantity,
      times,
      kwh: points.map(([, kwh]) => kwh),
      period: this.#changes ? undefined : this.#beatOfRows(),
      timezone: this.file.timezone,
    });
  }

  /** A flow with few rows, such as a generator's, has the beat of the file. */
  #beatOfRows(): string | undefined {
    const times = this.#times!.toSorted((a, b) => a - b);
    const [own, ofFile] = [this.#beatOf(times), this.file.times.beat()];
    return this.options.period ?? (own && (times.length > FEW_ROWS || !ofFile) ? own : ofFile ?? own);
  }

  #beatOf(times: number[]): string | undefined {
    const period = this.options.period ?? this.file.layout?.period ?? periodOf(times);
    // Dates with days left out between them, or one date alone.
    return this.file.times.hasOnlyDates && (!period || times.length < 2) ? period ?? "day" : period;
  }

  #assumed(likely?: Meaning): Meaning {
    const { column: { label }, given } = this.column.reader;
    if (this.#waiting.every((value) => value === 0)) return likely ?? "counter";
    // A bare name such as load_energy is Skerry's own word for a counter.
    const meaning = likely ?? (!given && label === this.column.quantity ? "counter" : undefined);
    if (!meaning) {
      throw new InputError(
        `The column ${quoted(label)} could be a meter that counts up, or what each period had. ` +
          `Add --meaning counter or --meaning amount.`,
      );
    }
    this.#notes.push(
      `Its values do not show what they are, so it is taken ${
        likely ? "to be like the other columns" : "by its name"
      }. --meaning says otherwise.`,
    );
    return meaning;
  }

  #periodOfAmounts(): string {
    const period = this.#beatOfRows();
    if (period) return period;
    if (!this.#waiting.length) return "hour";
    throw new InputError(
      `The times of ${
        quoted(this.column.reader.column.label)
      } do not show how long a period each amount is for. Add --period, such as --period hour.`,
    );
  }

  /** History goes by a metric's name, so the name must say what it is. */
  #rename(meaning: Meaning): void {
    const { reader } = this.column;
    const [device, quantity] = splitMetric(reader.column.metric);
    if (splitAmount(quantity) && meaning === "amount") return;
    const flow = this.isEnergy ? quantity.replace(/(^|_)power$/, "$1energy") : quantity;
    const plain = flow.replace(OF_A_DAY, "").replace(/^_/, "").slice(0, MAX_NAME_LENGTH - 12) || "energy";
    const isNamedDaily = /(^|_)(today|daily)(_|$)/.test(flow);
    const name = meaning === "amount"
      ? amountName(plain, this.period!)
      : meaning === "daily_counter" && !isNamedDaily
      ? `${plain}_today`
      : meaning === "counter" && isNamedDaily
      ? plain
      : flow;
    if (name === quantity) return;
    this.file.names.rename(reader.column, `${device}.${name}`);
    this.column.quantity = name;
    this.unit = this.storedUnits.get(reader.column.metric) ?? (this.isEnergy ? "kWh" : reader.unit);
    const convert = converter(reader.unit || this.unit, this.unit);
    if (!convert) {
      throw new InputError(
        `The column ${
          quoted(reader.column.label)
        } is in ${reader.unit}, but ${reader.column.metric} is in ${this.unit}. Give it another metric with --map.`,
      );
    }
    this.#convert = convert;
  }

  #put(time: number, value: Value, out: Reading[]): void {
    if (this.period && !this.column.reader.column.isOwn) time = this.#startOfPeriodAt(time, this.period);
    if (this.period && time === this.#lastAmount?.time && value !== this.#lastAmount.value) {
      throw new InputError(
        `${quoted(this.column.reader.column.label)} has two amounts for the ${this.period} from ${isoSecond(time)}. ` +
          `Give each row its full time, or name the column that tells them apart with --series-column.`,
      );
    }
    this.#lastAmount = { time, value };
    this.#count(time);
    const { device, quantity } = this.column;
    out.push({ device, time, values: { [quantity]: typeof value === "number" ? this.#convert(value) : value } });
  }

  #startOfPeriodAt(stamp: number, period: string): number {
    const { options: { siteTimezone }, file: { times } } = this;
    const time = times.areEnds && !times.hasOnlyDates
      ? shifted(Math.ceil(stamp / MINUTE) * MINUTE, period, -1, siteTimezone)
      : stamp;
    // A round time in UTC is some zone's midnight, unless it is when a counter of the day was last read.
    const isMidnight = lengthOf(period) >= DAY && (startOfDay(time, times.timezone) === time ||
      (!times.usedLocalTimes && time % (30 * MINUTE) === 0 && !OF_A_DAY.test(toName(this.column.reader.column.label))));
    const start = startOfPeriod(time, period, siteTimezone, isMidnight);
    if (isMidnight && start !== time && !this.#notes.includes(OTHER_DAYS)) this.#notes.push(OTHER_DAYS);
    return start;
  }

  #count(time: number): void {
    if (time < this.from) this.from = time;
    if (time > this.to) this.to = time;
    const isDense = ++this.count === 1000 && this.to - this.from < 1000 * DAY / 12;
    if (isDense && !this.period) this.#times = undefined;
    this.#times?.push(time);
  }
}
