import { HttpError } from "fresh";
import { quoted } from "../../../../../lib/util/errors.ts";
import { apiRoute } from "../../../../../lib/web/api/route.ts";

export const handler = apiRoute({
  acknowledgeAlarm({ site: { alarms }, id }) {
    if (alarms.acknowledge(id)) return { alarms: alarms.list() };
    if (alarms.list().some((alarm) => alarm.id === id)) {
      throw new HttpError(409, `The alarm ${id} is not active, so there is nothing to acknowledge.`);
    }
    throw new HttpError(404, `No alarm is called ${quoted(id)}. GET /api/v1/alarms lists them.`);
  },
});
