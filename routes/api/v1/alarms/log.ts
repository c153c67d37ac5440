import { visibleAlarms } from "../../../../lib/viewers/visibility.ts";
import { apiRoute } from "../../../../lib/web/api/route.ts";

export const handler = apiRoute({
  getAlarmLog: ({ site: { alarms, bus } }, { state }) => ({
    events: visibleAlarms(state.viewer, alarms.log(), bus.privacy),
  }),
});
