import { type Connect, type InTurn, TransportError } from "./byte_stream.ts";
import type { Endpoint, SerialSettings } from "./endpoint.ts";
import { replayFile } from "./file.ts";
import { connectTcp } from "./tcp.ts";

/** How sources reach the outside. Those that share an `inTurn` connect by Bluetooth one at a time. */
export type Network = (endpoint: Endpoint, serial: SerialSettings, inTurn?: InTurn) => Connect;

export const systemNetwork: Network = (endpoint, serial, inTurn) => async (handlers, signal) => {
  if (endpoint.kind === "file") return await replayFile(endpoint.path, serial.baud / 10, handlers);
  if (endpoint.kind === "network") {
    if (endpoint.scheme === "udp") return await (await import("./udp.ts")).listenUdp(endpoint, handlers);
    return await connectTcp(endpoint.host, endpoint.port, handlers, signal);
  }
  if (endpoint.kind === "can") return (await import("./can.ts")).openCan(endpoint.interface, handlers);
  if (endpoint.kind === "ble") {
    if (!serial.gatt) throw new TransportError("This type of source cannot be read by Bluetooth");
    return await (await import("./gatt.ts")).openGatt(endpoint, serial.gatt, handlers, signal, { inTurn });
  }
  const { openSerial } = await import("./serial.ts");
  return await openSerial(endpoint.path, serial, handlers);
};
