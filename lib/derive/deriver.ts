import type { DataBus } from "../bus/data_bus.ts";
import type { QuantityInfo } from "../model/device.ts";
import type { Position } from "../model/position.ts";
import { standardUnit } from "../model/quantities.ts";
import { SITE, splitMetric, type Value } from "../model/reading.ts";
import { MAX_DOUBTS, type SiteModel } from "../model/site_model.ts";
import type { SiteState } from "../model/state.ts";
import type { Clock } from "../util/clock.ts";
import { roundTo, tidy } from "../util/decimal.ts";
import { type DerivedConfig, inOrder, type TotalsConfig } from "./config.ts";
import { compile, type Expression, scopeOf, withTrail } from "./expression.ts";
import { SiteMemory } from "./site_memory.ts";
import { type SiteFacts, TOTALS, Totals } from "./totals.ts";
import type { Trail } from "./trail.ts";

export interface DeriveSettings {
  site: Partial<Position> & { timezone: string };
  derived: DerivedConfig[];
  totals: TotalsConfig | false;
}

/** A value that other code has worked out. */
export interface Worked {
  metric: string;
  value: Value;
  unit?: string;
}

/** The units of expressions that are one such call. */
const UNIT_OF_CALL: Record<string, string> = {
  sun_elevation: "°",
  dew_point: "°C",
  sunrise: "o'clock",
  sunset: "o'clock",
  hour: "o'clock",
};

/** Works out a site's totals and derived metrics, and puts them on its bus like any reading. */
export class Deriver {
  #settings!: DeriveSettings;
  #formulas: { config: DerivedConfig; expression: Expression; unit: string }[] = [];
  #totals?: Totals;
  /** Totals that the site has had. They turn missing, and do not vanish, when a device falls silent. */
  #totalled = new Set<string>();
  /** What was last described, by device. */
  #described = new Map<string, string>();

  constructor(settings: DeriveSettings, private bus: DataBus, private clock: Clock, private facts: SiteFacts = {}) {
    const hasFormula = (metric: string) => this.#formulas.some(({ config }) => config.metric === metric);
    this.facts = { ...facts, memory: facts.memory ?? new SiteMemory(), hasFormula };
    this.configure(settings);
  }

  /** A formula that has not changed keeps its memory. */
  configure(settings: DeriveSettings): void {
    this.#formulas = inOrder(settings.derived).sorted.map((config) => {
      const same = this.#formulas.find((old) => old.config.metric === config.metric && old.config.expr === config.expr);
      const call = /^(\w+)\([^()]*\)$/.exec(config.expr)?.[1] ?? "";
      const unit = config.unit ?? UNIT_OF_CALL[call] ?? standardUnit(splitMetric(config.metric)[1]);
      return { config, unit, expression: same?.expression ?? compile(config.expr) };
    });
    if (JSON.stringify(settings.totals) !== JSON.stringify(this.#settings?.totals)) {
      this.#totals = settings.totals ? new Totals(settings.totals, this.facts) : undefined;
    }
    this.#totalled.clear();
    this.#settings = settings;
  }

  /** Derived metrics that a source has too. The source's stand. */
  shadowed(): string[] {
    return this.#formulas.map(({ config }) => config.metric).filter((metric) =>
      this.bus.isMeasured(...splitMetric(metric))
    );
  }

  /** To be called once a second. */
  work(more: (state: SiteState) => Worked[] = () => [], trail?: Trail): void {
    const state = this.bus.state();
    const outer = scopeOf(state, this.#settings.site, this.clock);
    const results = new Map<string, { value: Value; unit?: string }>();
    const add = (metric: string, value: Value, unit?: string) =>
      this.bus.isMeasured(...splitMetric(metric)) || results.set(metric, { value, unit });

    const totals = this.#totals?.work(this.bus.devices().filter(({ id }) => id !== SITE), state, outer.monotonic) ?? {};
    for (const [quantity, { unit }] of Object.entries(TOTALS)) {
      if (quantity in totals) this.#totalled.add(quantity);
      if (this.#totalled.has(quantity)) add(`${SITE}.${quantity}`, totals[quantity] ?? null, unit);
    }
    for (const [metric, watts] of this.#totals?.filled ?? []) add(metric, watts, "W");
    this.bus.model = this.#totals?.model && this.#asPublished(this.#totals.model, totals);
    for (const { metric, value, unit } of more(state)) add(metric, value, unit);
    const scope = withTrail(
      { ...outer, value: (id) => results.has(id) ? results.get(id)!.value : outer.value(id) },
      trail,
    );
    for (const { config, expression, unit } of this.#formulas) {
      add(config.metric, finished(expression(scope), config), unit);
    }
    this.#publish(results, outer.now);
  }

  /** Undefined where there is nothing to tell. A doubt is only about totals that the site has, and works out itself. */
  #asPublished(model: SiteModel, totals: Record<string, Value>): SiteModel | undefined {
    if (!model.flows.length && !model.ignored.length && !model.main) return undefined;
    const replaced = Object.keys(TOTALS).filter((quantity) =>
      this.#formulas.some(({ config }) => config.metric === `${SITE}.${quantity}`)
    );
    const doubts = model.doubts
      .map((doubt) => ({ ...doubt, totals: doubt.totals.filter((name) => name in totals && !replaced.includes(name)) }))
      .filter((doubt) => doubt.totals.length).slice(0, MAX_DOUBTS);
    return { ...model, replaced, doubts };
  }

  #publish(results: Map<string, { value: Value; unit?: string }>, time: number): void {
    const byDevice = Map.groupBy(results, ([metric]) => splitMetric(metric)[0]);
    for (const device of new Set([...byDevice.keys(), ...this.#described.keys()])) {
      const quantities: Record<string, QuantityInfo> = {};
      const values: Record<string, Value> = {};
      for (const [metric, { value, unit }] of byDevice.get(device) ?? []) {
        [quantities[splitMetric(metric)[1]], values[splitMetric(metric)[1]]] = [{ unit, derived: true }, value];
      }
      if (this.#described.get(device) !== JSON.stringify(quantities)) this.bus.describeDerived(device, quantities);
      if (!byDevice.has(device)) this.#described.delete(device);
      else {
        this.#described.set(device, JSON.stringify(quantities));
        this.bus.publishDerived({ device, time, values });
      }
    }
  }
}

export function finished(value: Value, { table, decimals }: DerivedConfig): Value {
  if (typeof value !== "number") return table ? null : value;
  const result = table ? interpolate(table, value) : value;
  const rounded = decimals === undefined ? withoutTail(result) : roundTo(result, decimals);
  return Number.isFinite(rounded) ? rounded : null;
}

/** A quotient's endless digits mean nothing, and cost twenty times the storage. */
function withoutTail(value: number): number {
  const exact = tidy(value, 12);
  return exact === tidy(value, 10) && exact === roundTo(exact, 7)
    ? exact
    : Math.abs(value) >= 1e5
    ? Math.round(value)
    : tidy(value, 6);
}

/** Straight lines between the points, and level beyond the ends. */
export function interpolate(table: [number, number][], value: number): number {
  const above = table.findIndex(([from]) => from > value);
  if (above <= 0) return table.at(above)![1];
  const [[x0, y0], [x1, y1]] = [table[above - 1], table[above]];
  return y0 + (y1 - y0) * (value - x0) / (x1 - x0);
}
