// Who may change the config, and reading what they send.
import { type Context, HttpError } from "fresh";
import type * as z from "zod";
import type { Upload } from "../setup/imports/receive.ts";
import type { Setup } from "../setup/setup.ts";
import { InputError, quoted } from "../util/errors.ts";
import { parseObject } from "../util/json.ts";
import type { SETUP_BODIES } from "./api/setup_bodies.ts";
import { whoAsks } from "./commands.ts";
import { requireOwner } from "./owner.ts";
import { isFromAnotherSite } from "./requests.ts";
import type { State } from "./state.ts";

type Bodies = typeof SETUP_BODIES;

const MAX_BYTES = 2 ** 18;

/** What an operation with `access: "setup"` is given. */
export interface SetupInput {
  setup: Setup;
  /** For the log. */
  who: string;
}

/**
 * Throws unless it is the owner, from Skerry's own page or a program, at a site that has set-up on. `ofAnySite` is for
 * what a display does to its own copy of a site.
 */
export function requireSetup(ctx: Context<State>, ofAnySite = false): SetupInput {
  const { setup, sites } = ctx.state.app;
  if (isFromAnotherSite(ctx.req)) {
    throw new HttpError(403, "This request came from another site's page, so it was refused.");
  }
  requireOwner(ctx.state);
  if (!setup) throw new HttpError(403, "Set-up is switched off. Add SKERRY_SETUP=true to .env, and restart Skerry.");
  const site = ctx.url.searchParams.get("site");
  if (!ofAnySite && site && site !== sites.own?.id) {
    throw new HttpError(403, "A site's config is changed only at that site, and never through a display.");
  }
  return { setup, who: whoAsks(ctx) };
}

/** The body of a set-up operation, by its name. */
export async function setupBody<Name extends keyof Bodies>(
  ctx: Context<State>,
  name: Name,
  maxBytes?: number,
): Promise<z.output<Bodies[Name]>> {
  const schema: z.ZodType = (await import("./api/setup_bodies.ts")).SETUP_BODIES[name];
  return await bodyOf(ctx, schema, maxBytes) as z.output<Bodies[Name]>;
}

/** A file that is the request's body, and has not been read yet. */
export function uploadOf({ req: { headers, body } }: Context<State>): Upload {
  if (headers.get("content-type")?.startsWith("multipart/")) {
    throw new HttpError(415, "Send the file itself as the body, and not a form.");
  }
  // Deno reads a body of large chunks ahead into memory, and the room on the disk is to be checked first.
  if (!headers.has("content-length") || headers.has("transfer-encoding")) {
    throw new HttpError(411, "Send the file with its Content-Length, and not in chunks.");
  }
  return { body, bytes: Number(headers.get("content-length")) };
}

/** The request's JSON, which may be empty. Throws an InputError at the first thing that does not fit. */
export function bodyOf<T>({ req, state }: Context<State>, schema: z.ZodType<T>, maxBytes = MAX_BYTES): Promise<T> {
  return state.app.intake.withBody(req, maxBytes, (body) => {
    const given = parseObject(new TextDecoder().decode(body).trim() || "{}");
    const { data, error } = schema.safeParse(given);
    if (given && !error) return Promise.resolve(data);
    const [{ path, message }] = error?.issues ?? [{ path: [], message: "" }];
    const place = path.length ? `${quoted(path.join("."))}: ` : "";
    return Promise.reject(new InputError(given ? `${place}${message}.` : "The body must be a JSON object."));
  });
}
