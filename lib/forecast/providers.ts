// What to ask each provider, and how to read its answer.
import type { ForecastPoint } from "../model/forecast.ts";
import type { Position } from "../model/position.ts";
import { roundTo } from "../util/decimal.ts";
import { isObject } from "../util/json.ts";
import type { ForecastConfig } from "./config.ts";

/** An answer cannot be used. The message quotes nothing of it, since it may repeat the key or the position. */
export class ForecastError extends Error {}

interface Provider {
  credit: string;
  ask(config: ForecastConfig, position: Position): { url: string; json?: unknown };
  /** Throws a ForecastError. */
  read(answer: Json): ForecastPoint[];
}

type Json = Record<string, unknown>;

const METRES_PER_SECOND: Record<string, number> = {
  "m/s": 1,
  "m*s-1": 1,
  "km/h": 1 / 3.6,
  "mp/h": 0.44704,
  "kn": 1852 / 3600,
};
const MAX_POINTS = 5000;

/** Reads element `i` of a series, in our unit. What is not a number within the bounds is unknown. */
function series(values: unknown, factor: number, min: number, max: number): (i: number) => number | null {
  return (i) => {
    const value = Array.isArray(values) && typeof values[i] === "number" ? values[i] * factor : NaN;
    return value >= min && value <= max ? value : null;
  };
}

function windSeries(values: unknown, unit: unknown, min = 0): (i: number) => number | null {
  if (values !== undefined && !Object.hasOwn(METRES_PER_SECOND, String(unit))) {
    throw new ForecastError("Its wind is in a unit that Skerry does not know");
  }
  return series(values, METRES_PER_SECOND[String(unit)], min, 150);
}

function pointsAt(
  times: unknown,
  toMs: (time: unknown) => number,
  read: (i: number) => Omit<ForecastPoint, "time">,
): ForecastPoint[] {
  const rounded = (value: number | null, decimals: number) => value === null ? null : roundTo(value, decimals);
  const points = (Array.isArray(times) ? times.slice(0, MAX_POINTS) : []).map((time, i) => {
    const { wind_speed, wind_gust, wind_direction, sunshine } = read(i);
    const direction = rounded(wind_direction, 0);
    return {
      time: toMs(time),
      wind_speed: rounded(wind_speed, 1),
      wind_gust: rounded(wind_gust, 1),
      wind_direction: direction && direction % 360,
      sunshine: rounded(sunshine, 0),
    };
  }).filter(({ time }) => Number.isSafeInteger(time));
  if (!points.some(({ wind_speed }) => wind_speed !== null)) {
    throw new ForecastError("Its answer holds no wind forecast");
  }
  return points.sort((a, b) => a.time - b.time);
}

/** A server's root gets the usual path. An address that has the path already stays as it is. */
function endpoint(base: string, path: string): URL {
  const url = new URL(base);
  if (!url.pathname.endsWith(path)) url.pathname = url.pathname.replace(/\/$/, "") + path;
  return url;
}

const openMeteo: Provider = {
  credit: "Weather data by Open-Meteo.com, CC BY 4.0",
  ask({ url: base, key, model }, { latitude, longitude }) {
    const url = endpoint(base ?? `https://${key ? "customer-api" : "api"}.open-meteo.com`, "/v1/forecast");
    const query = {
      latitude,
      longitude,
      hourly: "wind_speed_10m,wind_gusts_10m,wind_direction_10m,shortwave_radiation",
      wind_speed_unit: "ms",
      timeformat: "unixtime",
      past_hours: 7,
      // A day more than is shown, for when the link is down.
      forecast_hours: 68,
      // The default is the nearest land, which is wrong for a boat.
      cell_selection: "nearest",
      ...(model && { models: model }),
      ...(key && { apikey: key }),
    };
    for (const [name, value] of Object.entries(query)) url.searchParams.set(name, String(value));
    return { url: url.href };
  },
  read({ hourly, hourly_units: units, utc_offset_seconds: offset = 0 }) {
    if (!isObject(hourly) || !isObject(units)) throw new ForecastError("Its answer is not an Open-Meteo forecast");
    const [speed, gust] = ["wind_speed_10m", "wind_gusts_10m"].map((name) => windSeries(hourly[name], units[name]));
    const [direction, sunshine] = [
      series(hourly.wind_direction_10m, 1, 0, 360),
      series(hourly.shortwave_radiation, 1, 0, 2000),
    ];
    // Text is the local time without its offset, which Date would take for this machine's.
    const toMs = (time: unknown) =>
      typeof time === "number"
        ? time * 1000
        : typeof time === "string" && typeof offset === "number"
        ? Date.parse(`${time}Z`) - offset * 1000
        : NaN;
    return pointsAt(
      hourly.time,
      toMs,
      (i) => ({ wind_speed: speed(i), wind_gust: gust(i), wind_direction: direction(i), sunshine: sunshine(i) }),
    );
  },
};

const windy: Provider = {
  credit: "Forecast by Windy.com",
  ask: ({ url = "https://api.windy.com", key, model = "gfs" }, { latitude, longitude }) => ({
    url: endpoint(url, "/api/point-forecast/v2").href,
    json: { lat: latitude, lon: longitude, model, parameters: ["wind", "windGust"], levels: ["surface"], key },
  }),
  read(answer) {
    if (typeof answer.warning === "string" && /shuffled/i.test(answer.warning)) {
      throw new ForecastError(
        "The key is a testing key, for which Windy shuffles the numbers. Use a paid key, or Open-Meteo.",
      );
    }
    const units = isObject(answer.units) ? answer.units : {};
    const [east, north, gust] = ["wind_u-surface", "wind_v-surface", "gust-surface"]
      .map((name, i) => windSeries(answer[name], units[name] ?? "m*s-1", i < 2 ? -150 : 0));
    return pointsAt(answer.ts, (time) => typeof time === "number" ? time : NaN, (i) => {
      const [u, v] = [east(i), north(i)];
      const known = u !== null && v !== null;
      return {
        wind_speed: known ? Math.hypot(u, v) : null,
        wind_gust: gust(i),
        wind_direction: known && (u || v) ? (Math.atan2(-u, -v) * 180 / Math.PI + 360) % 360 : null,
        sunshine: null,
      };
    });
  },
};

export const PROVIDERS: Record<ForecastConfig["provider"], Provider> = { "open-meteo": openMeteo, windy };

export function readAnswer(provider: ForecastConfig["provider"], text: string): ForecastPoint[] {
  let answer: unknown;
  try {
    answer = JSON.parse(text);
  } catch {
    throw new ForecastError(text ? "Its answer is not JSON" : "It has no forecast for this place and model");
  }
  return PROVIDERS[provider].read(isObject(answer) ? answer : {});
}
