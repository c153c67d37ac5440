import { HttpError } from "fresh";
import { quoted } from "../../../../../lib/util/errors.ts";
import { apiRoute } from "../../../../../lib/web/api/route.ts";

export const handler = apiRoute({
  async tryNotifier({ id }, { state }) {
    const sending = state.app.notifiers.test(id);
    if (!sending) throw new HttpError(404, `No notifier is called ${quoted(id)}. GET /api/v1/notifiers lists them.`);
    const problem = await sending;
    if (problem) throw new HttpError(502, `The test message was not delivered. ${problem}`);
    return new Response(null, { status: 204 });
  },
});
