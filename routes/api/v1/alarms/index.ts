import { visibleAlarms } from "../../../../lib/viewers/visibility.ts";
import { apiRoute } from "../../../../lib/web/api/route.ts";

export const handler = apiRoute({
  getAlarms: ({ site: { alarms, bus } }, { state }) => ({
    alarms: visibleAlarms(state.viewer, alarms.list(), bus.privacy),
  }),
});
