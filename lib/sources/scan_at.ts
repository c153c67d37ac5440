// Scans one address, for the command and for the page.
import { TransportError } from "../transport/byte_stream.ts";
import type { Network } from "../transport/connect.ts";
import { findAt, type ScanOptions } from "./scan_address.ts";
import { isSerialPort } from "./scan_schemes.ts";
import { type ScanContext, scanFailure, type ScanResult } from "./scanner.ts";

/** As `findAt`. A scan opens a serial port many times, and a source that is waiting for it must not slip in between. */
export async function scanAt(address: string, context: ScanContext, options: ScanOptions): Promise<ScanResult> {
  if (!isSerialPort(address)) return await findAt(address, context, options);
  const { openSerial, reservePort } = await import("../transport/serial.ts");
  const reserved = await reservePort(address).catch((error) => {
    throw error instanceof TransportError ? scanFailure(address, error) : error;
  });
  const network: Network = (_, line) => (handlers) => openSerial(address, line, handlers, reserved);
  return await findAt(address, { ...context, network }, options).finally(() => reserved[Symbol.dispose]());
}
