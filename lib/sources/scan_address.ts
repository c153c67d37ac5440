// Finds what is at one address, by asking the protocols that can be there.
import { TransportError } from "../transport/byte_stream.ts";
import type { Network } from "../transport/connect.ts";
import {
  type BleEndpoint,
  type CanEndpoint,
  formatEndpoint,
  parseBusEndpoint,
  parseEndpoint,
} from "../transport/endpoint.ts";
import { Refusal } from "../util/errors.ts";
import { sightDevice, withVisitAdvice } from "./scan_bluetooth.ts";
import { CAN_LISTEN, listenOnCan } from "./scan_can.ts";
import { listenOnPort } from "./scan_port.ts";
import { isSerialPort, SCAN_SCHEMES, typesAskingAt, withScheme } from "./scan_schemes.ts";
import { type Found, type ScanContext, scanFailure, type Scanner, type ScanResult } from "./scanner.ts";
import { type AnySourceType, DESCRIPTORS } from "./source_types.ts";

/** A plug that is put in makes a few. */
const STRAY_BYTES = 20;

/** By type of source: the values of its flags. */
export type ScanOptions = Record<string, Record<string, unknown> | undefined>;

/**
 * Gives what the first protocol to find anything has found. Throws an InputError for a wrong address, and a Refusal if
 * it cannot be reached or nothing answers.
 */
export async function findAt(address: string, context: ScanContext, options: ScanOptions = {}): Promise<ScanResult> {
  const bus = parseBusEndpoint(address, { ble: true, can: true });
  if (bus) return await (bus.kind === "ble" ? findAtBle(bus, context, options) : findAtCan(bus, context));
  const askers = typesAskingAt(address);
  // This throws, with the forms that an address can have.
  if (!askers.length) parseEndpoint(withoutLogin(address), Object.fromEntries(SCAN_SCHEMES.map((one) => [one, 1])));
  let overheard = 0;
  const network: Network = (...line) => (handlers, signal) =>
    context.network(...line)(
      { ...handlers, onData: (bytes) => (overheard += bytes.length, handlers.onData(bytes)) },
      signal,
    );
  const heard = isSerialPort(address) && await hearAt(address, { ...context, network });
  if (heard) return { found: [heard] };
  // A protocol's flag says that it is the one that is meant.
  const meant = askers.filter(({ type }) => Object.values(options[type] ?? {}).some((value) => value !== undefined));
  return await askAt(address, meant.length ? meant : askers, { ...context, isBusy: overheard > STRAY_BYTES }, options);
}

/** One make's requests could be another's commands, so only a protocol that knows the advertisement may ask. */
async function findAtBle(endpoint: BleEndpoint, context: ScanContext, options: ScanOptions): Promise<ScanResult> {
  const address = formatEndpoint(endpoint);
  const sighting = await (context.sight?.(endpoint) ?? sightDevice(endpoint, context)).catch(refuse(address));
  for (const descriptor of DESCRIPTORS) {
    const known = (await descriptor.scan?.load?.())?.bluetooth?.recognize(sighting);
    if (!known) continue;
    const result = descriptor.scan?.schemes?.includes("ble")
      ? await askAt(address, [descriptor], { ...context, sight: () => Promise.resolve(sighting) }, options)
      : { found: [known.source?.connect ? { ...known, source: { ...known.source, connect: address } } : known] };
    return { ...result, found: result.found.map(withVisitAdvice) };
  }
  throw new Refusal(
    `${address} is heard, but its advertisement does not tell its make. If you know it, write the source by hand.`,
  );
}

async function findAtCan(endpoint: CanEndpoint, context: ScanContext): Promise<ScanResult> {
  const address = formatEndpoint(endpoint);
  const listeners = (await loadScanners()).flatMap(({ can }) => can ?? []);
  const result = await listenOnCan(endpoint, listeners, CAN_LISTEN, context).catch(refuse(address));
  if (!result.found.length) throw new Refusal(`${address}: ${result.summary}`);
  return result;
}

function loadScanners(): Promise<Scanner<never>[]> {
  return Promise.all(DESCRIPTORS.flatMap(({ scan }) => scan?.load?.() ?? []));
}

/** The device that talks unasked on a serial port, if there is one. */
export async function hearAt(path: string, context: ScanContext): Promise<Found | undefined> {
  const scanners = await loadScanners();
  return await listenOnPort(path, scanners.flatMap(({ port }) => port ?? []), context).catch(refuse(path));
}

/** Asks only these types of source, in turn. */
export async function askAt(
  address: string,
  askers: Pick<AnySourceType, "type" | "scan">[],
  context: ScanContext,
  options: ScanOptions = {},
): Promise<ScanResult> {
  const advice: string[] = [];
  for (const { type, scan } of askers) {
    const scanner = await scan?.load?.();
    const result = await scanner?.ask?.(withScheme(address), (options[type] ?? {}) as never, context).catch(
      refuse(address),
    );
    if (result?.found.length) return result;
    if (result?.summary) advice.push(result.summary);
  }
  throw new Refusal(advice.join("\n") || "Nothing that Skerry knows is there.");
}

function refuse(address: string): (error: unknown) => never {
  return (error) => {
    throw error instanceof TransportError ? scanFailure(withoutLogin(address), error) : error;
  };
}

function withoutLogin(address: string): string {
  return address.replace(/:\/\/.*@/s, "://");
}
