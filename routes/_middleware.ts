import { type Context, HttpError } from "fresh";
import { CommandError } from "../lib/model/command.ts";
import { InputError, Refusal, StatusError } from "../lib/util/errors.ts";
import { gzipped } from "../lib/web/gzip.ts";
import { isFromAnotherSite } from "../lib/web/requests.ts";
import { errorResponse, redirect } from "../lib/web/responses.ts";
import type { State } from "../lib/web/state.ts";

const NO_SNIFF: [string, string] = ["x-content-type-options", "nosniff"];
const HEADERS = [["referrer-policy", "same-origin"], NO_SNIFF];

const CORS = Object.entries({
  "access-control-allow-origin": "*",
  "access-control-allow-headers": "authorization, content-type",
});
const SIGNAL_K_OPEN = /^\/signalk(\/v1\/auth\/login)?\/?$/;

/** What even a private site shows to anyone. */
const ALWAYS_OPEN = /^\/(login|logout|welcome|manifest\.webmanifest|assets\/.*|api\/v1\/health)\/?$/;
const PAGES = /^\/(|sites|history|devices|alarms|overlay|anchor|batteries|controls|setup)$/;
/** Pages that have nothing to show until the site is claimed. */
const BEFORE_CLAIM = /^\/(|login|setup)$/;
/** Routes that check the secret themselves, and have no viewer. */
const FOR_SENDERS = /^\/api\/(v1\/readings|ingest)\/?$/;

/** Wendy's routes show nothing that is the owner's alone, and its tools may send any token. */
const WENDYS = /^\/api\/(?!v1\/)/;

/** The message of an error that was given none, which differs between releases of Fresh. */
const UNEXPLAINED = /^(|Not Found)$/;
const NOTHING_HERE = "There is nothing at this address. See /api/v1/openapi.json.";

export async function handler(ctx: Context<State>): Promise<Response> {
  const isSignalK = /^\/signalk(\/|$)/.test(ctx.url.pathname);
  const response = await (isSignalK ? admitToSignalK : admit)(ctx).catch((error) => failure(error, ctx));
  if (response.status === 101) return response;
  // A script or a style sheet takes its rules from its page.
  const headers = isSignalK
    ? [...HEADERS, ...CORS]
    : /^\/assets\/.*\.(js|css)$/.test(ctx.url.pathname)
    ? [NO_SNIFF]
    : HEADERS;
  for (const [name, value] of headers) response.headers.set(name, value);
  if (!response.headers.has("cache-control")) response.headers.set("cache-control", "no-store");
  const { pathname, searchParams } = ctx.url;
  // Never a page: Fresh keeps its script's nonce on the very Response, and a compressed copy would lose it.
  const isFirstLoad = pathname === "/api/v1/recent" ||
    (pathname === "/api/v1/history" && searchParams.has("statistic"));
  return isFirstLoad ? gzipped(response, ctx.req) : response;
}

async function admit(ctx: Context<State>): Promise<Response> {
  const { req, url, state } = ctx;
  if (req.method !== "GET" && req.method !== "HEAD" && isFromAnotherSite(req)) {
    throw new HttpError(403, "This request came from another site's page, so it was refused.");
  }
  if (FOR_SENDERS.test(url.pathname) || (state.app.public && WENDYS.test(url.pathname))) return await ctx.next();
  if (BEFORE_CLAIM.test(url.pathname) && state.app.firstRun) return redirect("welcome");
  state.viewer = await state.app.auth.viewerOf(ctx);
  if (state.viewer === "owner" || state.app.public || ALWAYS_OPEN.test(url.pathname)) return await ctx.next();
  if (PAGES.test(url.pathname)) return redirect("login");
  throw new HttpError(401, `This site is private. Log in, or send "Authorization: Bearer <SKERRY_PASSWORD>".`);
}

/** Its clients are other sites' pages by design. They log in with a token, and the owner's cookie is no good to them. */
async function admitToSignalK(ctx: Context<State>): Promise<Response> {
  const { req, url, state } = ctx;
  if (req.method === "OPTIONS") return new Response(null, { status: 204 });
  if (SIGNAL_K_OPEN.test(url.pathname)) return await ctx.next();
  const token = /^(?:Bearer|JWT) +(\S+)$/i.exec(req.headers.get("authorization") ?? "")?.[1] ??
    url.searchParams.get("token");
  state.viewer = await state.app.auth.viewerOf(ctx, { token: token || undefined, noCookie: isFromAnotherSite(req) });
  if (state.viewer === "owner" || state.app.public) return await ctx.next();
  throw new HttpError(401, "This site is private. Log in at /signalk/v1/auth/login, with the owner's password.");
}

function failure(error: unknown, { req, url, state }: Context<State>): Response {
  if (error instanceof HttpError || error instanceof StatusError) {
    const details = error instanceof StatusError ? error.details : undefined;
    return errorResponse(error.status, UNEXPLAINED.test(error.message) ? NOTHING_HERE : error.message, details);
  }
  if (error instanceof CommandError) return errorResponse(error.status, error.message);
  if (error instanceof InputError) return errorResponse(400, error.message);
  if (error instanceof Refusal) return errorResponse(503, error.message);
  state.app.log(`${req.method} ${url.pathname.slice(0, 200)} failed: ${(error as Error)?.stack ?? error}`);
  return errorResponse(500, "Skerry failed to answer this. The cause is in its log.");
}
