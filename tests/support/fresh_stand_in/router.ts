// Takes the place of lib/web/router.ts in tests/fresh_test.ts. It follows Fresh 2's rules wherever they differ from the
// adapter's, and is wired as a main.ts for Fresh would be. Only the markup of pages is the adapter's.
import assert from "node:assert/strict";
import { h } from "preact";
import { renderPage } from "../../../lib/web/render.tsx";
import { Context, HttpError } from "./mod.ts";

/** Fresh knows a page's nonce by the very Response that it rendered. */
const nonces = new WeakMap();

function notFound() {
  throw new HttpError(404);
}

async function securityPolicy(ctx) {
  const response = await ctx.next();
  if (response.status === 101 || response.headers.has("content-security-policy")) return response;
  const nonce = nonces.has(response) ? ` 'nonce-${nonces.get(response)}'` : "";
  response.headers.set("content-security-policy", `default-src 'self'; script-src 'self'${nonce}`);
  return response;
}

function noTrailingSlash({ url: { pathname, search }, next }) {
  if (!/.\/$/.test(pathname)) return next();
  return new Response(null, { status: 308, headers: { location: pathname.slice(0, -1) + search } });
}

/** Fresh sends an island no function, and makes a plain object of a class's. */
function assertPlain(value) {
  assert.notEqual(typeof value, "function");
  if (typeof value !== "object" || !value) return;
  assert.ok([Object.prototype, Array.prototype, null].includes(Object.getPrototypeOf(value)), value.constructor?.name);
  Object.values(value).forEach(assertPlain);
}

function patternOf(file) {
  const parts = file.replace(/\.tsx?$/, "").split("/").filter((part) => part !== "index");
  const named = parts.map((part) => part.replace(/^\[\.\.\.(.*)\]$/, ":$1*").replace(/^\[(.*)\]$/, ":$1"));
  return new URLPattern({ pathname: `/${named.join("/")}` });
}

export function createRouter({ routes, islands }, initialState, assetUrl) {
  const islandNames = new Map(Object.keys(islands).map((name) => [islands[name].default, name]));
  const { fixed, open } = Object.groupBy(
    Object.keys(routes).filter((file) => !file.startsWith("_")),
    (file) => file.includes("[") ? "open" : "fixed",
  );
  const table = [...fixed, ...open].map((file) => ({ pattern: patternOf(file), module: routes[file] }));

  function render(Page, { data, status, headers }, { req, url, state }) {
    assertPlain(data);
    const nonce = crypto.randomUUID();
    const App = (props) => h(routes["_app.tsx"].default, { ...props, data: null });
    const html = renderPage(App, Page, { data, req, url, state }, islandNames, assetUrl)
      .replace(/<script type="module" src="(.*?)">/, `<script type="module" nonce="${nonce}">import "./$1";`);
    const response = new Response(html, { status, headers });
    response.headers.set("content-type", "text/html; charset=utf-8");
    nonces.set(response, nonce);
    return response;
  }

  const endpoint = ({ handler, default: Page }) => async (ctx) => {
    const { method } = ctx.req;
    const answer = typeof handler === "function" ? handler : handler[method === "HEAD" ? "GET" : method] ?? notFound;
    const result = await answer(ctx);
    return result instanceof Response ? result : render(Page, result, ctx);
  };

  const withState = (ctx) => (Object.assign(ctx.state, initialState()), ctx.next());
  const middleware = [noTrailingSlash, securityPolicy, withState, routes["_middleware.ts"].handler];
  return async (req, info) => {
    const url = new URL(req.url);
    const route = table.find(({ pattern }) => pattern.test(url));
    const groups = Object.entries(route?.pattern.exec(url).pathname.groups ?? {});
    const params = Object.fromEntries(groups.map(([name, text]) => [name, decodeURI(text ?? "")]));
    try {
      return await new Context(req, url, info, params, [...middleware, route ? endpoint(route.module) : notFound])
        .next();
    } catch (error) {
      return new Response(error.message, { status: error instanceof HttpError ? error.status : 500 });
    }
  };
}
