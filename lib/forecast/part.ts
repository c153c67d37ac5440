import type { Forecast } from "../model/forecast.ts";
import type { PartHost } from "../parts/host.ts";
import type { Feature, Part, PartDescriptor } from "../parts/part.ts";
import { type ForecastConfig, forecastSchema } from "./config.ts";
import type { Forecasts, ForecastsConfig } from "./forecasts.ts";

export interface ForecastPart extends Part<ForecastsConfig> {
  /** Undefined until it has started. */
  of(site: { id: string }): Forecast | undefined;
}

export const forecastPart:
  & Feature<{ forecast: ForecastConfig | false }>
  & PartDescriptor<ForecastsConfig, PartHost, ForecastsConfig, ForecastPart> = {
    sections: { forecast: forecastSchema },
    // Only pages show it.
    pieceOf: (config, { role }) => config.forecast && role !== "source" ? config : undefined,
    async open(config, host) {
      const { Forecasts } = await import("./forecasts.ts");
      const { dataFolder, clock, log } = host;
      const asked = ({ forecast, site }: ForecastsConfig) => JSON.stringify([forecast, site.latitude, site.longitude]);
      let forecasts: Forecasts | undefined;
      function start(): void {
        const sites = { all: () => host.allSites() };
        forecasts = new Forecasts(sites, () => config, { dataFolder, renew: host.isStarted }, clock, log);
      }
      async function stop(): Promise<void> {
        const old = forecasts;
        forecasts = undefined;
        await old?.[Symbol.asyncDispose]();
      }
      return {
        start,
        stop,
        async configure(next) {
          if (asked(next) !== asked(config)) await stop();
          config = next;
          if (!forecasts) start();
        },
        of: (site) => forecasts?.of(site),
      };
    },
  };
