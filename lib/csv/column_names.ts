// Gives each series of a file its metric and its unit, by its heading, its tool's layout and what the owner has said.
import { splitAmount } from "../model/amounts.ts";
import type { DeviceKind } from "../model/device.ts";
import type { Meaning } from "../model/import_report.ts";
import { standardUnit } from "../model/quantities.ts";
import { isMetricId, MAX_METRICS_PER_SITE, MAX_NAME_LENGTH, splitMetric, toName } from "../model/reading.ts";
import { baseUnit } from "../model/unit_scales.ts";
import { matchesPattern } from "../model/units.ts";
import { repeatsFlow, supersedes } from "../store/energy/role.ts";
import { InputError, quoted } from "../util/errors.ts";
import { suggest } from "../util/suggest.ts";
import { readHeading, splitLabel } from "./heading_units.ts";
import { DOMAINS, type Layout } from "./layouts.ts";
import { ALL_ENERGY, type ByColumn, type ReadingOptions } from "./options.ts";
import type { Heading } from "./table.ts";
import { tidyUnit } from "./units.ts";

const AGGREGATED = /^([^.]+)\.(mean|median|first|last|sum|distinct)$/;

export interface Column {
  index: number;
  /** As the file has it. */
  label: string;
  metric: string;
  unit?: string;
  /** It is stored in the file's unit, unless its metric has another. Otherwise it is stored in the usual one. */
  keepsUnit?: boolean;
  /** Its heading is a name of Skerry's own, which says what it means. */
  isOwn?: boolean;
  isMapped?: boolean;
  /** As the owner or the layout says. */
  meaning?: Meaning;
  /** It repeats another column's flow. */
  isUncounted?: boolean;
  leftOut?: string;
  device?: { name: string; kind?: DeviceKind };
  /** The device that the file puts it under, wherever it is stored. */
  group?: string;
}

export class ColumnNames {
  #byMetric = new Map<string, Column>();
  #labels: string[] = [];
  #used = new Set<string>();
  #known: string[];
  /** By the device that they have in the file: the columns, and the quantity that each is there. */
  #homes = new Map<string, [Column, string][]>();

  /** `known` are the headings that the file is known to have from the start. */
  constructor(private options: ReadingOptions, known: Heading[], private layout?: Layout, private isPlainCsv = true) {
    this.#known = known.map(({ label }) => label);
  }

  /** Throws an InputError without file and line. */
  name(heading: Heading): Column {
    const { label } = heading;
    // Grafana heads a series by its measurement and what was done to it, and Home Assistant measures by unit.
    const [, measurement, applied] = this.options.device && AGGREGATED.exec(heading.name) || [];
    if (applied) heading = { ...heading, name: measurement };
    if (this.#labels.push(label) > MAX_METRICS_PER_SITE) {
      throw new InputError(`The file has more series than the limit of ${MAX_METRICS_PER_SITE} metrics for a site.`);
    }
    const rule = this.layout?.columns?.find(({ heading }) => heading.test(label.replace(/\s+/g, " ")));
    const isOwn = !heading.device && !this.layout && isMetricId(splitLabel(heading.name)[0].toLowerCase()) &&
      !DOMAINS.test(heading.name);
    const [ownName, ownUnit] = splitLabel(heading.name);
    const read = isOwn || (heading.unit && !baseUnit(ownUnit ?? ""))
      ? { words: isOwn ? ownName : heading.name, unit: ownUnit, keepsUnit: true }
      : readHeading(heading.name, this.#known);
    const [device, named] = this.#placeOf(heading, read.words);
    // A metric's name has only the letters a to z.
    const plain = named || `column_${this.#labels.length}`;
    const aliases = [label, heading.device ?? label, `${device}.${rule?.quantity ?? plain}`];
    const unit = tidyUnit(
      this.#said("--unit", this.options.unit, aliases) ?? (heading.unit || rule?.unit || read.unit),
    );
    const quantity = rule?.quantity ?? (isOwn ? plain : suitingUnit(plain, unit));
    const target = this.#said("--map", this.options.map, aliases);
    const isMapped = target?.includes(".");
    const column: Column = {
      index: this.#labels.length - 1,
      label,
      metric: isMapped ? target! : `${target ?? device}.${quantity}`,
      unit,
      keepsUnit: this.isPlainCsv && !this.layout && Boolean(read.keepsUnit || heading.unit),
      isOwn: isOwn || (splitAmount(quantity) !== undefined && heading.name === quantity),
      isMapped,
      ...heading.device && { group: heading.device },
      meaning: this.#said("--meaning", this.options.meaning, aliases) ?? rule?.meaning,
      isUncounted: rule?.repeats && this.#known.some((other) => rule.repeats!.test(other)),
      leftOut: this.#said("--skip", this.options.skip?.map((column) => [column, "It is skipped."]), aliases) ??
        (target ? undefined : heading.leftOut ?? rule?.leftOut),
      ...heading.device && !target &&
        {
          device: {
            name: heading.device.slice(0, 80),
            kind: this.layout?.kinds?.find(([name]) => name.test(heading.device!))?.[1],
          },
        },
    };
    if (column.leftOut) return column;
    if (!(target ?? device)) {
      throw new InputError(`The column ${quoted(label)} names no device. Add --device ID, or head it device.quantity.`);
    }
    if (!isMetricId(column.metric)) {
      throw new InputError(
        `The column ${quoted(label)} gives no name for a metric. Give it one with --map.`,
      );
    }
    if (this.options.map?.length) this.#followFlow(column, device, quantity);
    return this.#apart(column, heading);
  }

  /** A device counts a flow once, whatever tells of it. If one such column is mapped away, the rest must not count. */
  #followFlow(column: Column, device: string, quantity: string): void {
    const siblings = this.#homes.getOrInsert(device, []);
    for (const [other, its] of siblings) {
      const isOneFlow = [[quantity, its], [its, quantity]].some(([a, b]) => supersedes(a, b) || repeatsFlow(a, b));
      if (!isOneFlow || splitMetric(other.metric)[0] === splitMetric(column.metric)[0]) continue;
      if (column.isMapped && !other.isMapped) other.isUncounted = true;
      if (other.isMapped && !column.isMapped) column.isUncounted = true;
    }
    siblings.push([column, quantity]);
  }

  /** Claims a metric for a column, in place of the one that it had. */
  rename(column: Column, metric: string): void {
    const twin = this.#byMetric.get(metric);
    if (twin && twin !== column) {
      throw new InputError(
        `The columns ${quoted(twin.label)} and ${
          quoted(column.label)
        } are both ${metric}. Rename one, or use --map or --skip.`,
      );
    }
    this.#byMetric.set(column.metric = metric, column);
  }

  /** Call it when every column is known. A flag that fits none is a slip. */
  checkAllUsed(): void {
    const { map = [], unit = [], meaning = [], skip = [] } = this.options;
    const said = {
      "--map": map.map(([column]) => column),
      "--unit": unit.map(([column]) => column),
      "--meaning": meaning.map(([column]) => column),
      "--skip": skip,
    };
    for (const [flag, columns] of Object.entries(said)) {
      const unused = columns.find((column) => column !== ALL_ENERGY && !this.#used.has(`${flag} ${column}`));
      if (unused) {
        throw new InputError(
          `${flag}: The file has no column ${quoted(unused)}. ${suggest(unused, this.#labels.slice(0, 200))}`,
        );
      }
    }
  }

  #said<T>(flag: string, pairs: ByColumn<T> | undefined, aliases: string[]): T | undefined {
    const fitting = pairs?.filter(([column]) =>
      column && aliases.some((alias) => matchesPattern(column.toLowerCase(), alias.toLowerCase()))
    );
    for (const [column] of fitting ?? []) this.#used.add(`${flag} ${column}`);
    return fitting?.at(-1)?.[1];
  }

  /** The device is "" where neither the file nor the owner names one. */
  #placeOf({ device }: Heading, words: string): [device: string, quantity: string] {
    const chosen = this.options.device;
    if (device) return [toName(`${chosen ?? ""} ${device}`) || "device", toName(words)];
    if (!isMetricId(words.toLowerCase()) && !DOMAINS.test(words)) return [chosen ?? "", toName(words)];
    const [first, rest] = splitMetric(words.toLowerCase());
    if (chosen && DOMAINS.test(words)) return [chosen, toName(rest)];
    return chosen && this.layout?.hasOwnPoints
      ? [chosen, toName(words)]
      : [first, DOMAINS.test(words) ? toName(rest) : rest];
  }

  /** Two series whose names differ only in a domain or a unit get that in their names. */
  #apart(column: Column, { name }: Heading): Column {
    const twin = this.#byMetric.get(column.metric);
    const [device, quantity] = splitMetric(column.metric);
    const domain = DOMAINS.exec(name)?.[1];
    const isOtherKind = twin && baseUnit(twin.unit ?? "") !== baseUnit(column.unit ?? "") && column.unit;
    const other = twin && !column.isMapped &&
      (domain ? `${domain} ${quantity}` : isOtherKind && withUnit(quantity, column.unit!));
    const stem = other ? `${device}.${toName(other)}` : column.metric;
    // In a table that someone has typed, two alike are a slip. A tool's export cannot be corrected.
    const isSlip = column.isMapped || (this.isPlainCsv && !this.layout && !column.device);
    let metric = stem;
    for (let n = 2; !isSlip && this.#byMetric.has(metric); n++) {
      metric = `${device}.${toName(`no ${n} ${splitMetric(stem)[1]}`)}`;
    }
    this.rename(column, metric);
    return column;
  }
}

function withUnit(quantity: string, unit: string): string {
  const word = baseUnit(unit) === "kWh"
    ? "energy"
    : baseUnit(unit) === "W"
    ? "power"
    : toName(unit.replace("%", "percent"));
  return `${quantity.slice(0, MAX_NAME_LENGTH - word.length - 1)}_${word}`;
}

/** Tools say "power" of kWh, and of per cent. The name must not imply another unit than the column has. */
function suitingUnit(quantity: string, unit?: string): string {
  const [implied, given] = [baseUnit(standardUnit(quantity)), baseUnit(unit ?? "")];
  if (given === "kWh" && /(^|_)power(_|$)/.test(quantity)) return quantity.replace(/(^|_)power(?=_|$)/, "$1energy");
  return implied && unit && given !== implied && (quantity.includes("_") || given === "kWh")
    ? withUnit(quantity, unit)
    : quantity;
}
