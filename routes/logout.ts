import type { Context } from "fresh";
import { byMethod } from "../lib/web/methods.ts";
import { redirect } from "../lib/web/responses.ts";
import type { State } from "../lib/web/state.ts";

export const handler = byMethod({
  async POST({ req, state }: Context<State>): Promise<Response> {
    return redirect("./", { "set-cookie": await state.app.auth.logOut(req) });
  },
});
