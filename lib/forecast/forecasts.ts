import type { Forecast } from "../model/forecast.ts";
import { positionOf } from "../model/position.ts";
import type { HostedSite } from "../parts/host.ts";
import { siteStatePath } from "../store/data_folder.ts";
import { type Clock, sleep } from "../util/clock.ts";
import type { Position } from "../util/geo.ts";
import { FaultLog, type Log } from "../util/log.ts";
import { StateFile } from "../util/state_file.ts";
import type { ForecastConfig } from "./config.ts";
import { SiteForecast } from "./site_forecast.ts";

const LOOK_EVERY = 5000;

type Placed = Partial<Position> & { id: string };

export interface ForecastsConfig {
  forecast?: ForecastConfig;
  site: Placed;
  sites: Placed[];
}

/** Keeps a forecast for each site that this process shows. They are fetched one at a time. */
export class Forecasts implements AsyncDisposable {
  #bySite = new Map<string, SiteForecast>();
  #stop = new AbortController();
  #running: Promise<void>;

  /** `config` gives the one in force. With `renew`, it has just changed, and what is on disk may not fit it. */
  constructor(
    private sites: { all(): HostedSite[] },
    private config: () => ForecastsConfig,
    private storage: { dataFolder: string; renew: boolean },
    private clock: Clock,
    private log: Log,
  ) {
    this.#running = this.#run();
  }

  of(site: { id: string }): Forecast {
    return this.#forecastOf(site).get();
  }

  async [Symbol.asyncDispose](): Promise<void> {
    this.#stop.abort();
    await this.#running;
  }

  async #run(): Promise<void> {
    const { signal } = this.#stop;
    for (; !signal.aborted; await sleep(this.clock, LOOK_EVERY, signal)) {
      for (const site of this.sites.all()) {
        const { site: own, sites } = this.config();
        const listed = sites.find(({ id, latitude }) => id === site.id && latitude !== undefined);
        const isTheSite = site.id === own.id || this.sites.all().length === 1;
        if (signal.aborted) return;
        await this.#forecastOf(site).renewIfDue(
          positionOf(site.bus.state(), listed ?? (isTheSite ? own : {})),
          signal,
        );
      }
    }
  }

  #forecastOf({ id }: { id: string }): SiteForecast {
    const { dataFolder, renew } = this.storage;
    return this.#bySite.getOrInsertComputed(id, () =>
      new SiteForecast(
        this.config().forecast!,
        // A cache from a later release is only a cache.
        new StateFile(siteStatePath(dataFolder, id, "forecast"), 1, this.log, { expendable: true }),
        this.clock,
        new FaultLog(`forecast for ${id}`, this.log, this.clock),
        renew,
      ));
  }
}
