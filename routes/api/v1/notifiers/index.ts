import { apiRoute } from "../../../../lib/web/api/route.ts";

export const handler = apiRoute({
  getNotifiers: (_, { state }) => ({ notifiers: state.app.notifiers.status() }),
});
