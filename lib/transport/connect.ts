import type { Connect } from "./byte_stream.ts";
import type { Endpoint, SerialSettings } from "./endpoint.ts";
import { connectTcp } from "./tcp.ts";

/** How sources reach the outside. */
export type Network = (endpoint: Endpoint, serial: SerialSettings) => Connect;

export const systemNetwork: Network = (endpoint, serial) => async (handlers, signal) => {
  if (endpoint.kind === "network") return await connectTcp(endpoint.host, endpoint.port, handlers, signal);
  const { openSerial } = await import("./serial.ts");
  return await openSerial(endpoint.path, serial, handlers);
};
