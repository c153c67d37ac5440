import * as field from "../fields/fields.ts";
import { urlField } from "../fields/web_fields.ts";

export interface ForecastConfig {
  provider: "windy" | "open-meteo";
  key?: string;
  model?: string;
  /** In place of the provider's own server. */
  url?: string;
}

const provider = field.choice("provider", ["windy", "open-meteo"] as const);

const keys = field.crossChecked(
  field.group({
    provider: provider.optional(),
    key: field.line(256).optional(),
    model: field.line(64).optional(),
    url: urlField.optional(),
  }),
  (config, complain) => {
    if (config.provider === "windy" && !Object.hasOwn(config, "key")) {
      complain(["key"], "Windy needs a Point Forecast key. Open-Meteo needs none.");
    }
  },
);

export const forecastSchema: field.Field<ForecastConfig | false> = field.lazy(() =>
  field.orOff(keys).transform((config) =>
    config && { ...config, provider: config.provider ?? (config.key ? "windy" : "open-meteo") }
  )
);
