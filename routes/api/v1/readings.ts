import type { Context } from "fresh";
import { decodeText } from "../../../lib/util/encoding.ts";
import { Refusal } from "../../../lib/util/errors.ts";
import { MAX_READINGS_BYTES, parseReadings } from "../../../lib/web/parse_readings.ts";
import { siteOf } from "../../../lib/web/query.ts";
import type { State } from "../../../lib/web/state.ts";

export const handler = {
  POST(ctx: Context<State>): Promise<Response> {
    const { auth, intake, clock } = ctx.state.app;
    auth.requireSender(ctx);
    const { store, bus, timezone } = siteOf(ctx);
    return intake.withBody(ctx.req, MAX_READINGS_BYTES, async (body) => {
      const readings = parseReadings(decodeText(body), clock.now(), timezone);
      bus.checkRoomFor(readings);
      try {
        await store.write(readings);
      } catch (error) {
        // The live view outlasts a failing disk. The sender is still told, so that it keeps its copy.
        if (error instanceof Refusal) bus.accept(readings);
        throw error;
      }
      bus.accept(readings);
      return new Response(null, { status: 204 });
    });
  },
};
