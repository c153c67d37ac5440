import type { Reading, Value } from "../model/reading.ts";
import type { Scope } from "./functions.ts";

/** Of one metric between two beats. Past this, the older half goes. */
export const MAX_TRAIL = 10_000;

/** A derived metric with no memory, which can be worked out for any moment. */
export interface Formula {
  inputs: string[];
  value(scope: Scope): Value;
}

interface Entry {
  metric: string;
  /** Its place among the readings of all metrics. */
  order: number;
  time: number;
  value: Value;
}

/** The values that metrics have had since the last beat, so that what has a memory misses none of them. */
export class Trail {
  #entries = new Map<string, Entry[]>();
  #formulas = new Map<string, Formula>();
  #before: Scope["value"] = () => null;
  #order = 0;

  /** `isMeasured` tells a metric that a source gives, and for which a formula is therefore not used. */
  constructor(private isMeasured: (metric: string) => boolean) {}

  /** Only `metrics` are followed. */
  configure(metrics: string[], formulas: Map<string, Formula>): void {
    this.#entries = new Map(metrics.map((metric) => [metric, this.#entries.get(metric) ?? []]));
    this.#formulas = formulas;
  }

  add({ device, time, values }: Reading, own: boolean): void {
    if (!this.#entries.size) return;
    this.#order++;
    for (const quantity in values) {
      const metric = `${device}.${quantity}`;
      const entries = this.#entries.get(metric);
      // A sender's reading may be news of one quantity, and outdated for another.
      if (!entries || (!own && time < (entries.at(-1)?.time ?? 0))) continue;
      if (entries.push({ metric, order: this.#order, time, value: values[quantity] }) > MAX_TRAIL) {
        entries.splice(0, MAX_TRAIL / 2);
      }
    }
  }

  /** Ends a beat, in which the metrics were as `scope` has them. */
  restart(scope: Scope): void {
    for (const entries of this.#entries.values()) entries.length = 0;
    this.#before = scope.value;
  }

  /**
   * The moments that `metrics` have been through on their way to the `present`, oldest first. A moment lasts until one
   * of its metrics is read again: two devices that are polled together must not be compared while only one has answered.
   */
  *moments(metrics: string[], present: Scope): Generator<Scope> {
    const lists = this.#measured(metrics).map((metric) => this.#entries.get(metric) ?? []);
    const isPresent = ({ metric, value }: Entry) => present.value(metric) === value;
    if (lists.every((list) => list.length < 2 && list.every(isPresent))) return;

    const values = new Map(lists.flatMap(([first]) => first ? [[first.metric, this.#before(first.metric)]] : []));
    let open = new Map<string, Entry>();
    const close = () => {
      for (const { metric, value } of open.values()) values.set(metric, value);
      const moment = this.#momentOf(new Map(values), Math.max(...open.values().map(({ time }) => time)), present);
      open = new Map();
      return moment;
    };
    for (const reading of Map.groupBy(lists.flat().sort((a, b) => a.order - b.order), ({ order }) => order).values()) {
      if (reading.some(({ metric }) => open.has(metric))) yield close();
      for (const entry of reading) open.set(entry.metric, entry);
    }
    // The last is the present itself, unless it was stale on arriving.
    if (!open.values().every(isPresent)) yield close();
  }

  #formulaOf(metric: string): Formula | undefined {
    const formula = this.#formulas.get(metric);
    return formula && !this.isMeasured(metric) ? formula : undefined;
  }

  /** With each formula replaced by what it is made from. */
  #measured(metrics: string[]): string[] {
    const reached = new Set(metrics);
    for (const metric of reached) for (const input of this.#formulaOf(metric)?.inputs ?? []) reached.add(input);
    return [...reached].filter((metric) => !this.#formulaOf(metric));
  }

  #momentOf(values: Map<string, Value>, time: number, present: Scope): Scope {
    const worked = (metric: string) => {
      const formula = this.#formulaOf(metric);
      return formula ? formula.value(moment) : present.value(metric);
    };
    const moment: Scope = { ...present, passed: time, value: (metric) => values.getOrInsertComputed(metric, worked) };
    return moment;
  }
}
