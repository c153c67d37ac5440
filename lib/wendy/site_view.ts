import type { DataBus } from "../bus/data_bus.ts";
import { MIN_SILENCE } from "../model/pace.ts";
import { splitMetric, type Value } from "../model/reading.ts";
import { lowerBound } from "../store/series.ts";
import { type Clock, sleep } from "../util/clock.ts";
import type { History } from "../viewers/visible_history.ts";
import { type Cast, castOf, withSeenQuantities } from "./cast.ts";
import { dayOf, figuresOfDay } from "./days.ts";
import type { Mode } from "./site.ts";
import { type Day, stateOf, type WendyState } from "./state.ts";

const NO_DAY: Day = { kwh24v: 0, kwh48v: 0, totalKwh: 0, peakPower: 0, peakVoltage: 0 };
/** History gains a batch this often. */
const RENEW_AFTER = 4000;
/** The live view outlasts a hanging disk. */
const DISK_PATIENCE = 2000;
const RECENT_STATES = 600;

/** One site as Wendy would tell of it. */
export class SiteView {
  #mode?: Mode;
  #today = { day: NaN, figures: NO_DAY, asked: -Infinity };
  #renewing?: Promise<void>;

  constructor(
    readonly site: { bus: Pick<DataBus, "state" | "recent" | "devices" | "subscribe">; store: History },
    private clock: Clock,
  ) {}

  liveCast(): Cast {
    return castOf(this.#liveDevices());
  }

  /** Also of devices that are only in history, as after an import. */
  async cast(): Promise<Cast> {
    const stored = await this.site.store.devices();
    const live = this.#liveDevices().map((device) => ({
      ...device,
      quantities: { ...stored.find(({ id }) => id === device.id)?.quantities, ...device.quantities },
    }));
    return castOf([...live, ...stored]);
  }

  /** Fetches today's figures from history, unless they are fresh. Never rejects, nor waits long. */
  async renew(): Promise<void> {
    const [day, asked] = [dayOf(this.clock.now()), this.clock.monotonic()];
    if (day === this.#today.day && asked - this.#today.asked < RENEW_AFTER) return;
    this.#renewing ??= this.cast().then((cast) => figuresOfDay(this.site.store, cast, day))
      .then((figures) => void (this.#today = { day, figures, asked }), () => {}).finally(() =>
        this.#renewing = undefined
      );
    const waited = new AbortController();
    await Promise.race([this.#renewing, sleep(this.clock, DISK_PATIENCE, waited.signal)]);
    waited.abort();
  }

  state(): WendyState {
    const { metrics } = this.site.bus.state();
    const last = (id: string) => metrics[id]?.value ?? null;
    const live = (id: string) => metrics[id]?.stale ? null : last(id);
    const state = stateOf(castOf(this.#liveDevices(metrics)), { live, last }, this.#figures(), this.#mode);
    this.#mode = state.mode;
    return state;
  }

  /** A state for each of the last ten minutes' seconds that has a reading. All have the day's present totals. */
  recent(): { ts: number; state: WendyState }[] {
    const cast = this.liveCast();
    const devices = ["site", cast.charger, cast.battery, cast.output];
    const series = this.site.bus.recent((id) => devices.includes(splitMetric(id)[0]));
    const times = pacers(cast).flatMap((metric) => series[metric]?.time ?? []);
    const seconds = [...new Set(times.map((time) => Math.floor(time / 1000)))].sort((a, b) => a - b);
    let mode: Mode | undefined;
    return seconds.slice(-RECENT_STATES).map((ts) => {
      const within = (patience: number) => (id: string): Value => {
        const { time = [], value = [] } = series[id] ?? {};
        const index = lowerBound(time, 1000 * (ts + 1)) - 1;
        return index >= 0 && ts - time[index] / 1000 <= patience ? value[index] : null;
      };
      const state = stateOf(cast, { live: within(MIN_SILENCE), last: within(Infinity) }, this.#figures(), mode);
      mode = state.mode;
      return { ts, state };
    });
  }

  #figures(): Day {
    return this.#today.day === dayOf(this.clock.now()) ? this.#today.figures : NO_DAY;
  }

  #liveDevices(metrics = this.site.bus.state().metrics): ReturnType<DataBus["devices"]> {
    return withSeenQuantities(this.site.bus.devices(), Object.keys(metrics));
  }
}

/** The metrics whose arrival Wendy calls a reading. */
export function pacers({ samples }: Cast): string[] {
  return Object.values(samples).flatMap((keys) => Object.values(keys));
}
