// What an owner can say of how a file is read. The command's flags and the page's fields are both these.
import * as field from "../fields/fields.ts";
import { timezoneField } from "../fields/time_zone.ts";
import { MEANINGS } from "../model/import_report.ts";
import { isMetricId, isName } from "../model/reading.ts";
import { InputError, quoted } from "../util/errors.ts";
import type { DecimalMark } from "./cells.ts";
import { DATE_ORDERS, type DateOrder } from "./dates.ts";
import { readPeriod } from "./periods.ts";

/** Pairs of a column and what is said of it. A column goes by its heading or its metric, and `*` is any text. */
export type ByColumn<T> = [column: string, value: T][];

export interface ReadingOptions {
  device?: string;
  /** For times without an offset. Beats what the header says, which beats the site's zone. */
  timezone?: string;
  dateOrder?: DateOrder;
  decimal?: DecimalMark;
  encoding?: string;
  timeColumn?: string;
  /** The columns that say which series a row is of. `none` reads each column as one series. */
  seriesColumn?: string[];
  sheet?: string;
  /** Onto a metric, or onto a device with the quantity left as it is. */
  map?: ByColumn<string>;
  unit?: ByColumn<string>;
  meaning?: ByColumn<typeof MEANINGS[number]>;
  skip?: string[];
  /** Of amounts, where the rows do not show it. */
  period?: string;
  /** An amount's time is the end of its period, and not the start. */
  periodEnd?: boolean;
}

/** The column of a `--meaning` that names none. It stands for all that are in Wh, kWh or MWh. */
export const ALL_ENERGY = "";

const MAX_REPEATS = 1000;
const heading = field.text(500);

function byColumn<T>(example: string, read: (text: string) => T, mayStandAlone = false): field.Field<ByColumn<T>> {
  return field.oneOrList(
    field.scalar(`a column and a value, such as ${example}`, (text): [string, T] => {
      const at = text.lastIndexOf("=");
      if (at < 1 && !mayStandAlone) throw new InputError(`Write the column, = and the value, as in ${example}.`);
      return [text.slice(0, Math.max(0, at)).trim(), read(text.slice(at + 1).trim())];
    }),
    MAX_REPEATS,
  );
}

function readTarget(text: string): string {
  if (isMetricId(text) || isName(text)) return text;
  throw new InputError(`${quoted(text)} is neither a metric such as solar.energy nor a device such as solar.`);
}

function readUnit(text: string): string {
  if (text.length <= 16) return text;
  throw new InputError("A unit has at most 16 characters.");
}

function readMeaning(text: string): typeof MEANINGS[number] {
  const meaning = field.findChoice(text, MEANINGS);
  if (meaning) return meaning;
  throw new InputError(`No meaning is called ${quoted(text)}. Use one of: ${MEANINGS.join(", ")}.`);
}

/** By each flag's name in camel case. */
export const READING_FIELDS: { [Key in keyof ReadingOptions]-?: field.Field<NonNullable<ReadingOptions[Key]>> } = {
  device: field.name,
  timezone: timezoneField,
  dateOrder: field.choice("order", DATE_ORDERS),
  decimal: field.choice("decimal mark", ["point", "comma"]).transform((mark) => mark === "point" ? "." : ","),
  encoding: field.text(40),
  timeColumn: heading,
  seriesColumn: field.oneOrList(heading, MAX_REPEATS),
  sheet: field.text(100),
  map: byColumn("'PV (kWh)=solar.energy'", readTarget),
  unit: byColumn("'Yield=Wh'", readUnit),
  meaning: byColumn("'Yield=amount'", readMeaning, true),
  skip: field.oneOrList(heading, MAX_REPEATS),
  period: field.scalar("a period, such as 15min, hour, day or month", readPeriod),
  periodEnd: field.boolean,
};

/** Reads flags as they were typed, and passes over any others. Throws an InputError that names the flag. */
export function readingOptions(flags: object): ReadingOptions {
  const entries = Object.entries(flags).filter(([key, value]) =>
    Object.hasOwn(READING_FIELDS, key) && value !== undefined && value !== ""
  );
  return Object.fromEntries(entries.map(([key, value]) => {
    const { data, error } = READING_FIELDS[key as keyof ReadingOptions].safeParse(value);
    if (!error) return [key, data];
    throw new InputError(
      `--${key.replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`)}: ${error.issues[0].message}`,
    );
  }));
}
