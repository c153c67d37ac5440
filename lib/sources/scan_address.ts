// Finds what is at one address, by asking the protocols that can be there.
import { TransportError } from "../transport/byte_stream.ts";
import { parseEndpoint } from "../transport/endpoint.ts";
import { Refusal } from "../util/errors.ts";
import { listenOnPort } from "./scan_port.ts";
import { isSerialPort, SCAN_SCHEMES, typesAskingAt, withScheme } from "./scan_schemes.ts";
import { type Found, type ScanContext, scanFailure, type ScanResult } from "./scanner.ts";
import { type AnySourceType, DESCRIPTORS } from "./source_types.ts";

/** By type of source: the values of its flags. */
export type ScanOptions = Record<string, Record<string, unknown> | undefined>;

/**
 * Gives what the first protocol to find anything has found. Throws an InputError for a wrong address, and a Refusal if
 * it cannot be reached or nothing answers.
 */
export async function findAt(address: string, context: ScanContext, options: ScanOptions = {}): Promise<ScanResult> {
  const askers = typesAskingAt(address);
  // This throws, with the forms that an address can have.
  if (!askers.length) parseEndpoint(withoutLogin(address), Object.fromEntries(SCAN_SCHEMES.map((one) => [one, 1])));
  const heard = isSerialPort(address) && await hearAt(address, context);
  return heard ? { found: [heard] } : await askAt(address, askers, context, options);
}

/** The device that talks unasked on a serial port, if there is one. */
export async function hearAt(path: string, context: ScanContext): Promise<Found | undefined> {
  const scanners = await Promise.all(DESCRIPTORS.flatMap(({ scan }) => scan?.load?.() ?? []));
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
