// Reads what the owner has typed into the addresses to scan.
import * as field from "../../fields/fields.ts";
import { MODBUS_PORTS, parseModbusEndpoint } from "../../sources/modbus/config.ts";
import type { ScanOptions } from "../../sources/scan_address.ts";
import { SCAN_SCHEMES } from "../../sources/scan_schemes.ts";
import { DESCRIPTORS } from "../../sources/source_types.ts";
import { BROKER_PORTS } from "../../transport/broker_fields.ts";
import { type Endpoint, parseBusEndpoint, parseEndpoint } from "../../transport/endpoint.ts";
import { SECOND } from "../../util/duration.ts";
import { InputError, quoted } from "../../util/errors.ts";
import { whyNoPort } from "./lines.ts";

const DEFAULT_LISTEN = 5 * SECOND;
const USUAL_PORTS: Record<string, number> = { ...BROKER_PORTS, ...MODBUS_PORTS };
/** A GX is best read by MQTT. A sweep in the wrong framing takes a minute, so the rarer one goes last. */
const AT_USUAL_PORTS = ["mqtt", "mqtts", "tcp", "solarman", "rtu+tcp"];
/** Such a port is most often a gateway's, which passes on to its devices whatever it is sent. */
const AT_OTHER_PORT = ["tcp", "rtu+tcp", "mqtt"];

export interface ScanBody {
  address?: string | null;
  options?: Record<string, string | number>;
}

export interface ScanTarget {
  address: string;
  endpoint: Endpoint;
}

export interface ScanRequest {
  /** To be tried in turn, all at one host. None for a scan of what is nearby. */
  targets: ScanTarget[];
  listen: number;
  options: ScanOptions;
}

/** Throws an InputError. */
export function readScanRequest({ address, options = {} }: ScanBody): ScanRequest {
  const targets = addressesFor(address?.trim() ?? "").map((address) => ({ address, endpoint: endpointAt(address) }));
  const mistake = whyNoPort(targets[0]?.endpoint);
  if (mistake) throw new InputError(mistake);
  return { targets, ...readFlags(options) };
}

function addressesFor(typed: string): string[] {
  // No login is sent in a scan, and no complaint may repeat one. People copy a device's address from their browser.
  const text = typed.replace(/^([\w+]+:\/\/)?[^/].*@/s, "$1").replace(/^https?:\/\/(\[.*?\]|[^/:?#]+).*/is, "$1");
  if (!text) return [];
  if (/^([\da-f]{2}:){5}[\da-f]{2}$/i.test(text)) return [`ble://${text}`];
  if (/^(v|sl)?can\d+$/.test(text)) return [`can://${text}`];
  if (/^\.{0,2}\/|:\/\//.test(text)) return [text];
  const bracketed = /^[\da-f]*:[\da-f]*:[\da-f:.]+$/i.test(text) ? `[${text}]` : text;
  const [, host, port] = /^(\[[\da-f:.]+\]|\w[\w.-]*)(?::(\d+))?\/?$/i.exec(bracketed) ?? [];
  if (!host || (/^[\d.]+$/.test(host) && !isIpAddress(host))) {
    throw new InputError(
      `${
        quoted(text)
      } is not an address. Write it as 192.168.1.50 or venus.local, or give a port such as /dev/ttyUSB0.`,
    );
  }
  if (!port) return AT_USUAL_PORTS.map((scheme) => `${scheme}://${host}`);
  const usual = AT_USUAL_PORTS.filter((scheme) => USUAL_PORTS[scheme] === Number(port));
  return (usual.length ? usual : AT_OTHER_PORT).map((scheme) => `${scheme}://${host}:${port}`);
}

/** The system would take 192.168.1 for another address, and 192.168.1.050 too. */
function isIpAddress(host: string): boolean {
  const parts = host.split(".");
  return parts.length === 4 && parts.every((part) => String(Number(part)) === part && Number(part) < 256);
}

function endpointAt(address: string): Endpoint {
  if (/^file:/i.test(address)) return { kind: "file", path: "" };
  if (/^solarman:/i.test(address)) return parseModbusEndpoint(address);
  const ports = Object.fromEntries(SCAN_SCHEMES.map((scheme) => [scheme, USUAL_PORTS[scheme] ?? 1]));
  return parseBusEndpoint(address, { ble: true, can: true }) ?? parseEndpoint(address, ports);
}

/** A flag such as `--stop-bits` is given as `stop_bits`, and its scanner takes it as `stopBits`. */
function readFlags(given: Record<string, unknown>): Omit<ScanRequest, "targets"> {
  const flags = DESCRIPTORS.flatMap(({ type, scan }) =>
    (scan?.flags ?? []).map(({ usage, field: schema = field.boolean }) => {
      return { type, schema, key: /--([\w-]+)/.exec(usage)![1].replaceAll("-", "_") };
    })
  );
  const keys = Object.fromEntries(flags.map(({ key, schema }) => [key, schema.optional()]));
  const values: Record<string, unknown> = field.readOptions(
    field.group({ ...keys, listen: field.duration(100, 60 * SECOND).optional() }),
    given,
  );
  const options: ScanOptions = {};
  for (const { type, key } of flags.filter(({ key }) => values[key] !== undefined)) {
    (options[type] ??= {})[key.replace(/_(.)/g, (_, letter) => letter.toUpperCase())] = values[key];
  }
  return { options, listen: values.listen as number ?? DEFAULT_LISTEN };
}
