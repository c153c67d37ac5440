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
    provider: field.optional(
      provider,
      "Provider",
      "Open-Meteo needs no key, and Windy needs one. By default it is Windy if a key is given, and otherwise Open-Meteo.",
    ),
    key: field.optional(field.secret(field.line(256)), "Key", "Windy's Point Forecast key, or a paid Open-Meteo one."),
    model: field.optional(field.line(64), "Model", "The weather model, such as icon."),
    url: field.optional(urlField, "Server", "Another server than the provider's own."),
  }),
  (config, complain) => {
    if (config.provider === "windy" && !Object.hasOwn(config, "key")) {
      complain(["key"], "Windy needs a Point Forecast key. Open-Meteo needs none.");
    }
  },
);

export const forecastSchema: field.Field<ForecastConfig | false> = field.described(
  field.lazy(() =>
    field.orOff(keys).transform((config) =>
      config && { ...config, provider: config.provider ?? (config.key ? "windy" : "open-meteo") }
    )
  ),
  "Forecast",
  "Fetches wind and sunshine for the next two days. It needs the site's position or a GPS.",
);
