import { type Connect, TransportError } from "./byte_stream.ts";
import type { Endpoint, SerialSettings } from "./endpoint.ts";
import { replayFile } from "./file.ts";
import { connectTcp } from "./tcp.ts";

/** How sources reach the outside. */
export type Network = (endpoint: Endpoint, serial: SerialSettings) => Connect;

export const systemNetwork: Network = (endpoint, serial) => async (handlers, signal) => {
  if (endpoint.kind === "file") return await replayFile(endpoint.path, serial.baud / 10, handlers);
  if (endpoint.kind === "network") {
    if (endpoint.scheme === "udp") return await (await import("./udp.ts")).listenUdp(endpoint, handlers);
    return await connectTcp(endpoint.host, endpoint.port, handlers, signal);
  }
  if (endpoint.kind === "can") return (await import("./can.ts")).openCan(endpoint.interface, handlers);
  if (endpoint.kind === "ble") throw new TransportError("Bluetooth connections cannot be made yet");
  const { openSerial } = await import("./serial.ts");
  return await openSerial(endpoint.path, serial, handlers);
};
