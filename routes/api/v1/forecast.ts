import { apiRoute } from "../../../lib/web/api/route.ts";

export const handler = apiRoute({
  getForecast: ({ site }, { state }) => state.app.forecast(site),
});
