import type { Config } from "../config/schema.ts";
import type { Part } from "../parts/part.ts";
import type { CorePart, ProcessHost, ProcessOptions } from "../sites/process_host.ts";
import { healthOnly } from "./health_only.ts";
import { listen } from "./listen.ts";

export interface Served {
  handler: Deno.ServeHandler;
  /** Ends event streams and links, which would otherwise keep the server from stopping. */
  hangUp?(): void;
}

export interface ListenOptions extends ProcessOptions {
  listen?: typeof listen;
}

/** The HTTP server, for the pages if the process has them, and else for its health alone. */
export function listenerFor(pages: CorePart<Part<Config> & Served>): CorePart<Part<Config> & { url: string }> {
  return {
    open(_, host) {
      const { handler, hangUp } = host.parts.find(pages) ?? healthAlone(host);
      const { host: address = "0.0.0.0", port } = host.environment;
      const server = ((host.outside as ListenOptions).listen ?? listen)(address, port, handler);
      return {
        url: server.url,
        async stop() {
          hangUp?.();
          await server[Symbol.asyncDispose]();
        },
      };
    },
  };
}

function healthAlone(host: ProcessHost): Served {
  return { handler: healthOnly(() => host.healthWith(host.own!.health()), host.environment) };
}
