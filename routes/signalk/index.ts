import type { Context } from "fresh";
import { VERSION } from "../../lib/version.ts";
import { byMethod } from "../../lib/web/methods.ts";
import type { State } from "../../lib/web/state.ts";

export const handler = byMethod({
  async GET({ req: { headers }, url, state }: Context<State>): Promise<Response> {
    const { SPECIFICATION } = await state.app.signalK();
    // Clients need whole addresses, and behind a proxy only the proxy knows them.
    const forwarded = (name: string, form: RegExp) => form.exec(headers.get(`x-forwarded-${name}`) ?? "")?.[0];
    const host = forwarded("host", /^[\w.:[\]-]+/) ?? url.host;
    const rest = `${forwarded("proto", /^https/) ? "s" : ""}://${host}${
      forwarded("prefix", /^(\/[\w.-]+)+/) ?? ""
    }/signalk/v1`;
    return Response.json({
      endpoints: {
        v1: { "version": SPECIFICATION, "signalk-http": `http${rest}/api/`, "signalk-ws": `ws${rest}/stream` },
      },
      server: { id: "skerry", version: VERSION },
    });
  },
});
