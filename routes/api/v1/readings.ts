import { HttpError } from "fresh";
import { decodeText } from "../../../lib/util/encoding.ts";
import { InputError, Refusal } from "../../../lib/util/errors.ts";
import { apiRoute } from "../../../lib/web/api/route.ts";
import { MAX_READINGS_BYTES, parseReadings } from "../../../lib/web/parse_readings.ts";
import { siteOf } from "../../../lib/web/query.ts";

export const handler = apiRoute({
  async postReadings({ site, tokenSite }, ctx) {
    const { intake, clock, sites } = ctx.state.app;
    const id = site || tokenSite || sites.implied()?.id;
    if (!id) throw new InputError("There are several sites. Add ?site= with the one that these readings are from.");
    if (tokenSite && id !== tokenSite) throw new HttpError(403, "That token is for another site.");
    // A display makes a site for a sender. Beside a site of its own, an unknown one is more likely a typo.
    const timezone = (sites.own && !tokenSite ? siteOf(ctx) : sites.get(id))?.timezone ?? "UTC";
    return await intake.withBody(ctx.req, MAX_READINGS_BYTES, async (body) => {
      const readings = parseReadings(decodeText(body), clock.now(), timezone);
      const { bus, save } = await sites.claim(id);
      bus.checkRoomFor(readings);
      try {
        await save(readings);
      } catch (error) {
        // The live view outlasts a failing disk. The sender is still told, so that it keeps its copy.
        if (error instanceof Refusal) bus.accept(readings);
        throw error;
      }
      bus.accept(readings);
      return new Response(null, { status: 204 });
    });
  },
});
