// What routes import as "fresh". It is the part of Fresh 2's interface that they use, and nothing more, so that moving
// to Fresh itself changes no route. router.ts serves it.
import type { ComponentType } from "preact";

export interface Context<State> {
  req: Request;
  url: URL;
  params: Record<string, string>;
  state: State;
  info: Deno.ServeHandlerInfo;
  /** In middleware, runs the rest of the chain. */
  next(): Promise<Response>;
}

export interface PageProps<Data = unknown, State = unknown> {
  data: Data;
  req: Request;
  url: URL;
  state: State;
  /** In `_app.tsx`, the page. */
  Component: ComponentType;
}

export interface PageResponse<Data> {
  data: Data;
  status?: number;
  headers?: HeadersInit;
}

/** Tells the router to render the route's page with `data`. */
export function page<Data>(data: Data, options: Omit<PageResponse<Data>, "data"> = {}): PageResponse<Data> {
  return { data, ...options };
}

export { StatusError as HttpError } from "../util/errors.ts";
