/** @deprecated Import it from lib/forecast/forecasts.ts. */
export { Forecasts } from "../forecast/forecasts.ts";
