// Reading an owner's command from a request.
import { type Context, HttpError } from "fresh";
import type { Command, Options } from "../model/command.ts";
import { isBoat } from "../model/vessel.ts";
import type { Site } from "../sites/site.ts";
import { InputError } from "../util/errors.ts";
import { parseObject } from "../util/json.ts";
import { action, readParameter } from "./api/parameters.ts";
import { clientOf } from "./auth.ts";
import { bearerOf } from "./credentials.ts";
import { requireOwner } from "./owner.ts";
import { siteOf } from "./query.ts";
import type { State } from "./state.ts";

const MAX_BYTES = 2000;

/** The request's body, which may be empty. */
export function optionsOf({ req, state }: Context<State>): Promise<Options> {
  return state.app.intake.withBody(req, MAX_BYTES, (body) => {
    const options = parseObject(new TextDecoder().decode(body).trim() || "{}");
    return options ? Promise.resolve(options) : Promise.reject(new InputError("The body must be a JSON object."));
  });
}

/** Has the site carry out the owner's command. */
export async function answerTo(ctx: Context<State>, command: Command): Promise<Response> {
  requireOwner(ctx.state);
  return Response.json(await siteOf(ctx).obey(command, whoAsks(ctx)));
}

/** The owner, as logs name them. */
export function whoAsks(ctx: Context<State>): string {
  return `owner by ${bearerOf(ctx.req) ? "API" : "page"} from ${clientOf(ctx)}`;
}

/** Throws unless the owner is asking, about a boat. */
export function boatOf(ctx: Context<State>): Site {
  requireOwner(ctx.state);
  const site = siteOf(ctx);
  if (isBoat(site.bus.state())) return site;
  throw new HttpError(404, `This site has no anchor watch. Add a marine source, or "boat: true" to its config.`);
}

/** @deprecated Give the operation an `action` from lib/web/api/parameters.ts. */
export function actionOf<T extends string>(ctx: Context<State>, actions: readonly T[]): T {
  return readParameter(ctx, "action", action(actions));
}
