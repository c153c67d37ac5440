import type { Context } from "fresh";

export type Handler<State, Result> = (ctx: Context<State>) => Result;
export type MethodHandlers<State, Result> = Record<string, Handler<State, Result>>;
export type RouteHandler<State, Result> = Handler<State, Result | Response> & MethodHandlers<State, Result>;

/**
 * Makes a route's handler out of one for each method. HEAD goes to GET, and any other method gets 405, where Fresh
 * by itself would answer 404.
 */
export function byMethod<State, Result>(handlers: MethodHandlers<State, Result>): RouteHandler<State, Result> {
  const methods = Object.keys(handlers);
  return Object.assign((ctx: Context<State>) => {
    const method = ctx.req.method === "HEAD" ? "GET" : ctx.req.method;
    if (methods.includes(method)) return handlers[method](ctx);
    return Response.json({ error: `This address takes ${methods.join(" and ")}, not ${method}.` }, {
      status: 405,
      headers: { allow: methods.join(", ") },
    });
  }, handlers);
}
