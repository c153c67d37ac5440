// What "fresh" means in tests/fresh_test.ts. It shares nothing with lib/web/fresh.ts, and is as strict as Fresh 2's
// types are: an error takes only an error's status, and a context cannot be made by copying one.
import type { FunctionComponent } from "preact";

type ClientError = 400 | 401 | 403 | 404 | 405 | 408 | 409 | 411 | 413 | 415 | 422 | 426 | 429;
type ServerError = 500 | 502 | 503 | 504 | 507;

export class HttpError extends Error {
  constructor(readonly status: ClientError | ServerError, message = status === 404 ? "Not Found" : "") {
    super(message);
  }
}

export class Context<State> {
  readonly state = {} as State;
  #steps: Middleware<never>[];

  constructor(
    readonly req: Request,
    readonly url: URL,
    readonly info: Deno.ServeHandlerInfo,
    readonly params: Record<string, string>,
    steps: Middleware<State>[],
  ) {
    this.#steps = [...steps];
  }

  next = async (): Promise<Response> => await this.#steps.shift()!(this as never);
}

export type Middleware<State> = (ctx: Context<State>) => Response | Promise<Response>;

export interface PageResponse<Data> {
  data: Data;
  status?: number;
  headers?: HeadersInit;
}

export type PageProps<Data = unknown, State = unknown> =
  & Pick<Context<State>, "req" | "url" | "state">
  & { data: Data; Component: FunctionComponent };

export function page<Data>(data: Data, init?: { status?: number; headers?: HeadersInit }): PageResponse<Data> {
  return { data, status: init?.status, headers: init?.headers };
}

type Handler<State> = (
  ctx: Context<State>,
) => Response | PageResponse<unknown> | Promise<Response | PageResponse<unknown>>;

/** What a file under routes/ may export as `handler`. */
export type RouteHandler<State> = Handler<State> | {
  GET?: Handler<State>;
  POST?: Handler<State>;
  PUT?: Handler<State>;
};
