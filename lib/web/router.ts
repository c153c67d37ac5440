import { Hono } from "hono/tiny";
import { type Context, HttpError, type PageResponse } from "./fresh.ts";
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
    const method = ctx.req.method === "HEAD" ? "GET" : ctx.req.method;
    const handlers: Record<string, Handler> = typeof handler === "function" ? { [method]: handler } : handler;
    if (!handlers[method] && !(content && method === "GET")) {
      return Response.json({ error: `This address takes ${Object.keys(handlers).join(" and ")}, not ${method}.` }, {
        status: 405,
        headers: { allow: Object.keys(handlers).join(", ") },
      });
    }
    const result = await handlers[method]?.(ctx) ?? { data: undefined };
    if (result instanceof Response) return result;
    const props = { data: result.data, req: ctx.req, url: ctx.url, state: ctx.state };
    const headers = new Headers(result.headers);
    headers.set("content-type", "text/html; charset=utf-8");
    const html = renderPage(routes["_app.tsx"].default as Page, content as Page, props, islandNames, assetUrl);
    return new Response(html, { status: result.status, headers });
  };

  const hono = new Hono<{ Bindings: Deno.ServeHandlerInfo }>({ strict: false });
  const mount = (pattern: string, chain: Handler[]) =>
    hono.all(pattern, (c) => {
      const base = {
        req: c.req.raw,
        url: new URL(c.req.url),
        params: c.req.param(),
        state: initialState(),
        info: c.env,
      };
      const run = async (i: number) =>
        await chain[i]({ ...base, next: () => run(i + 1) } as Context<never>) as Response;
      return run(0);
    });

  const files = Object.keys(routes).filter((file) => !/(^|\/)_/.test(file));
  // Fixed paths go before those with parameters, which could match them too.
  for (const file of files.sort((a, b) => Number(a.includes("[")) - Number(b.includes("[")))) {
    mount(routePattern(file), [...middlewareFor(file), endpoint(routes[file])]);
  }
  mount("*", [...middlewareFor(""), () => Promise.reject(new HttpError(404))]);
  return (req, info) => hono.fetch(req, info);
}
