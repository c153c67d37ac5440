import { type Context, HttpError, type PageResponse } from "fresh";
import { Hono } from "hono/tiny";
import { gzipped } from "./gzip.ts";
import { byMethod } from "./methods.ts";
import { type Page, renderPage } from "./render.tsx";

type Handler = (ctx: Context<never>) => Response | PageResponse<unknown> | Promise<Response | PageResponse<unknown>>;

interface RouteModule {
  handler?: Handler | Record<string, Handler>;
  default?: unknown;
}

/** The modules under routes/ by their path there, and those under islands/ by name. */
export interface Manifest {
  routes: Record<string, RouteModule>;
  islands: Record<string, { default: unknown }>;
}

/** `api/v1/alarms/[id]/index.ts` gives `/api/v1/alarms/:id`. */
export function routePattern(file: string): string {
  const path = `/${file}`.replace(/\.tsx?$/, "").replace(/\/index$/, "");
  return path.replace(/\[\.\.\.(\w+)\]/, ":$1{.+}").replace(/\[(\w+)\]/g, ":$1") || "/";
}

const POLICY_HEADER = "content-security-policy";
/** It depends on how pages start their islands. Fresh uses an inline script, and would need a policy with a nonce. */
const SECURITY_POLICY = "default-src 'self'; base-uri 'none'; form-action 'self'; object-src 'none'";

/** What a framework's wiring does to an answer, after all middleware. */
function finished(response: Response, req: Request): Response {
  const type = response.headers.get("content-type") ?? "";
  // A script or a style sheet takes its rules from its page.
  if (response.status === 101 || /^text\/(javascript|css)/.test(type)) return response;
  try {
    if (!response.headers.has(POLICY_HEADER)) response.headers.set(POLICY_HEADER, SECURITY_POLICY);
  } catch {
    // The headers of a fetched response, or of `Response.redirect`, cannot be changed.
    return finished(new Response(response.body, response), req);
  }
  return type.startsWith("text/html") ? gzipped(response, req) : response;
}

/** Serves Fresh-shaped modules. Each request's `ctx.state` starts as what `initialState` returns. */
export function createRouter(
  { routes, islands }: Manifest,
  initialState: () => object,
  assetUrl: (name: string) => string = (name) => name,
): (req: Request, info: Deno.ServeHandlerInfo) => Response | Promise<Response> {
  const islandNames = new Map(Object.entries(islands).map(([name, module]) => [module.default, name]));
  const middlewareFor = (file: string) =>
    Object.keys(routes).filter((path) => path.endsWith("_middleware.ts") && file.startsWith(path.replace(/[^/]+$/, "")))
      .sort((a, b) => a.length - b.length).map((path) => routes[path].handler as Handler);

  const endpoint = ({ handler = {}, default: content }: RouteModule) => async (ctx: Context<never>) => {
    const render: Record<string, Handler> = content ? { GET: () => ({ data: undefined }) } : {};
    const answer = typeof handler === "function" ? handler : byMethod({ ...render, ...handler });
    const result = await answer(ctx) ?? { data: undefined };
    if (result instanceof Response) return result;
    const props = { data: result.data, req: ctx.req, url: ctx.url, state: ctx.state };
    const headers = new Headers(result.headers);
    headers.set("content-type", "text/html; charset=utf-8");
    const html = renderPage(routes["_app.tsx"].default as Page, content as Page, props, islandNames, assetUrl);
    return new Response(html, { status: result.status, headers });
  };

  const hono = new Hono<{ Bindings: Deno.ServeHandlerInfo }>({ strict: false });
  const mount = (pattern: string, chain: Handler[]) =>
    hono.all(pattern, async (c) => {
      const base = {
        req: c.req.raw,
        url: new URL(c.req.url),
        params: c.req.param(),
        state: initialState(),
        info: c.env,
      };
      const run = async (i: number) =>
        await chain[i]({ ...base, next: () => run(i + 1) } as Context<never>) as Response;
      return finished(await run(0), base.req);
    });

  const files = Object.keys(routes).filter((file) => !/(^|\/)_/.test(file));
  // Fixed paths go before those with parameters, which could match them too.
  for (const file of files.sort((a, b) => Number(a.includes("[")) - Number(b.includes("[")))) {
    mount(routePattern(file), [...middlewareFor(file), endpoint(routes[file])]);
  }
  mount("*", [...middlewareFor(""), () => Promise.reject(new HttpError(404))]);
  return (req, info) => hono.fetch(req, info);
}
