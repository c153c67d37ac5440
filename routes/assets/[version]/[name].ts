import { type Context, HttpError } from "fresh";
import { byMethod } from "../../../lib/web/methods.ts";
import type { State } from "../../../lib/web/state.ts";

export const handler = byMethod({
  async GET({ req, params, state }: Context<State>): Promise<Response> {
    const response = await state.app.assets.response(
      params.version,
      params.name,
      req.headers.get("accept-encoding") ?? "",
    );
    if (!response) throw new HttpError(404);
    return response;
  },
});
