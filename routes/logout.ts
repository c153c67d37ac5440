import type { Context } from "fresh";
import { redirect } from "../lib/web/responses.ts";
import type { State } from "../lib/web/state.ts";

export const handler = {
  async POST({ req, state }: Context<State>): Promise<Response> {
    return redirect("./", { "set-cookie": await state.app.auth.logOut(req) });
  },
};
