import { InputError, quoted } from "../util/errors.ts";
import { suggest } from "../util/suggest.ts";
import { bluetoothAddress, readAdapter } from "./bluetooth_names.ts";

/** The characteristics through which a Bluetooth device acts as a serial line. UUIDs may be short, such as `ffe1`. */
export interface GattProfile {
  notify: string;
  write: string;
  /** Preferred, where several services have such a characteristic. */
  service?: string;
}

/** How a USB HID device carries a serial line. */
export interface HidProfile {
  /** Vendor and product, as `lsusb` prints them. */
  usbId: string;
  reportSize: number;
  /** Milliseconds between the reports that are written. */
  pause: number;
}

export interface SerialSettings {
  baud: number;
  parity: "none" | "even" | "odd" | "space";
  /** A byte with a parity error is read as `FF 00` and the byte, and a plain FF as `FF FF`. */
  marksErrors?: boolean;
  stopBits: 1 | 2;
  /** The line is likely to be RS-485, which some cables have to be told. */
  rs485?: boolean;
  /** Needed on `ble://`, where the rest does not count. */
  gatt?: GattProfile;
  /** Needed on `/dev/hidrawN`, where the rest does not count. */
  hid?: HidProfile;
}

/** For an endpoint that has no speed to set. */
export const NO_SERIAL_LINE: SerialSettings = { baud: 9600, parity: "none", stopBits: 1 };

/** `scheme` is as the user wrote it, such as `tcp` or `rtu+tcp`. Only a Solarman stick has a `serial` number. */
export type NetworkEndpoint = { kind: "network"; scheme: string; host: string; port: number; serial?: number };
export type BleEndpoint = { kind: "ble"; address: string; adapter?: string };
export type CanEndpoint = { kind: "can"; interface: string };

/** The kinds of endpoint that only some protocols can use. */
export interface Buses {
  ble?: boolean;
  can?: boolean;
}

/** Where a byte stream is found. */
export type Endpoint =
  | NetworkEndpoint
  | { kind: "serial"; path: string }
  | { kind: "file"; path: string }
  | BleEndpoint
  | CanEndpoint;

/** Reads `ble://AA:BB:CC:DD:EE:FF`, with `?adapter=hci1` if need be, or `can://can0`. Undefined for any other scheme. */
export function parseBusEndpoint(text: string, allowed: Buses): BleEndpoint | CanEndpoint | undefined {
  const meant = /^(..:){5}..$/.test(text) && bluetoothAddress(text) ? "ble" : /^(v|sl)?can\d+$/.test(text) && "can";
  if (meant && allowed[meant]) {
    throw new InputError(`${quoted(text)} does not say how to connect. Write "${meant}://${text}".`);
  }
  const [, scheme, rest] = /^(ble|can):\/\/(.*?)\/?$/is.exec(text) ?? [];
  if (!scheme) return undefined;
  const kind = scheme.toLowerCase() as keyof Buses;
  if (!allowed[kind]) {
    throw new InputError(`This type of source cannot be read ${kind === "ble" ? "by Bluetooth" : "from a CAN bus"}.`);
  }
  if (kind === "can") {
    // candump takes "any" for all interfaces at once.
    if (/^\w[\w.-]{0,14}$/.test(rest) && rest !== "any") return { kind, interface: rest };
    throw new InputError(`${quoted(rest)} is not a CAN interface. Write it as can://can0.`);
  }
  const [, device, adapter] = /^(.*?)(?:\/?\?adapter=(.*))?$/is.exec(rest)!;
  const address = bluetoothAddress(device);
  if (!address) throw new InputError(`${quoted(device)} is not a Bluetooth address. Write ble://AA:BB:CC:DD:EE:FF.`);
  return { kind, address, ...adapter !== undefined && { adapter: readAdapter(adapter) } };
}

/** Reads `scheme://host[:port]` or the path of a serial port. `ports` lists the schemes allowed, with their defaults. */
export function parseEndpoint(text: string, ports: Record<string, number>): Endpoint {
  if (/^\.{0,2}\/[^\0]+$/.test(text)) return { kind: "serial", path: text };
  const schemes = Object.keys(ports);
  const parts = /^(?:([a-z+]+):\/\/)?(\[[0-9a-f:.]+\]|[\w.-]+)(?::(\d+))?\/?$/i.exec(text);
  if (!parts) {
    const forms = schemes.map((scheme) => `${scheme}://host:port`).join(", ");
    throw new InputError(`${quoted(text)} is not an address. Write ${forms} or a serial port such as /dev/ttyUSB0.`);
  }
  const meant = /^(tty[A-Z]+|hidraw|serial|rfcomm)\d+$/i.test(text) ? `/dev/${text}` : `${schemes[0]}://${text}`;
  if (!parts[1]) throw new InputError(`${quoted(text)} does not say how to connect. Write "${meant}".`);
  const scheme = parts[1].toLowerCase();
  if (!schemes.includes(scheme)) throw new InputError(`There is no "${scheme}://". ${suggest(scheme, schemes)}`);
  const port = parts[3] ? Number(parts[3]) : ports[scheme];
  if (port < 1 || port > 65535) throw new InputError(`There is no port ${parts[3]}. Use one from 1 to 65535.`);
  return { kind: "network", scheme, host: parts[2].toLowerCase().replace(/^\[|\]$/g, ""), port };
}

/** Reads where a stream of bytes comes from: a serial port, `tcp://`, `udp://` to listen at, or `file://` to replay. */
export function parseStreamEndpoint(text: string, buses: Buses = {}): Endpoint {
  const bus = parseBusEndpoint(text, buses);
  if (bus) return bus;
  const path = /^file:\/\/([^\0]+)$/i.exec(text)?.[1];
  if (path) return { kind: "file", path };
  if (/^(tcp|udp):\/\/(\[.*\]|[^:]+)\/?$/i.test(text)) {
    throw new InputError(`${quoted(text)} has no port. Add the one that the gateway uses, as in tcp://host:4001.`);
  }
  return parseEndpoint(text.replace(/^udp:\/\/:/i, "udp://0.0.0.0:"), { tcp: 0, udp: 0, file: 0 });
}

export function formatEndpoint(endpoint: Endpoint): string {
  if (endpoint.kind === "file") return `file://${endpoint.path}`;
  if (endpoint.kind === "serial") return endpoint.path;
  if (endpoint.kind === "can") return `can://${endpoint.interface}`;
  if (endpoint.kind === "ble") {
    return `ble://${endpoint.address}${endpoint.adapter ? `?adapter=${endpoint.adapter}` : ""}`;
  }
  const { scheme, host, port, serial } = endpoint;
  const query = serial === undefined ? "" : `?serial=${serial}`;
  return `${scheme}://${host.includes(":") ? `[${host}]` : host}:${port}${query}`;
}
