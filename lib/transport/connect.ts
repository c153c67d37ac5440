import { type Connect, type Sharing, TransportError } from "./byte_stream.ts";
import type { Endpoint, SerialSettings } from "./endpoint.ts";
import { replayFile } from "./file.ts";
import { connectTcp } from "./tcp.ts";

/** How sources reach the outside. Those on Bluetooth have to share its adapter. */
export type Network = (endpoint: Endpoint, serial: SerialSettings, sharing?: Sharing) => Connect;

export const systemNetwork: Network = (endpoint, serial, sharing) => async (handlers, signal) => {
  if (endpoint.kind === "file") return await replayFile(endpoint.path, serial.baud / 10, handlers);
  if (endpoint.kind === "network") {
    if (endpoint.scheme === "udp") return await (await import("./udp.ts")).listenUdp(endpoint, handlers);
    if (endpoint.scheme === "udp-to") return await (await import("./udp.ts")).connectUdp(endpoint, handlers);
    return await connectTcp(endpoint.host, endpoint.port, handlers, signal);
  }
  if (endpoint.kind === "can") return (await import("./can.ts")).openCan(endpoint.interface, handlers);
  if (endpoint.kind === "ble") {
    if (!serial.gatt) throw new TransportError("This type of source cannot be read by Bluetooth");
    return await (await import("./gatt.ts")).openGatt(endpoint, serial.gatt, handlers, signal, { sharing });
  }
  if (serial.hid && (await import("./hid_devices.ts")).isHidPath(endpoint.path)) {
    return await (await import("./hid.ts")).openHid(endpoint.path, serial.hid, handlers);
  }
  const { openSerial } = await import("./serial.ts");
  return await openSerial(endpoint.path, serial, handlers);
};
