import * as field from "../fields/fields.ts";
import { isSerialPort } from "../sources/scan_schemes.ts";
import { scanFailure } from "../sources/scanner.ts";
import { TransportError } from "../transport/byte_stream.ts";
import type { Network } from "../transport/connect.ts";
import { DESCRIPTORS } from "../sources/source_types.ts";
import { readFlag } from "./options.ts";
import { printResult, withScanContext } from "./scan_output.ts";
import { readSourceFlags } from "./source_flags.ts";

export async function scanCommand(
  address: string | undefined,
  flags: { listen: string; [flag: string]: string | boolean | undefined },
): Promise<void> {
  const listen = readFlag("--listen", field.duration(100, 600_000), flags.listen);
  if (address === undefined) return await (await import("./scan_nearby.ts")).scanNearby(listen);
  const options = Object.fromEntries(
    DESCRIPTORS.map(({ type, scan }) => [type, readSourceFlags(scan?.flags ?? [], flags)]),
  );
  const { findAt } = await import("../sources/scan_address.ts");
  printResult(
    await withScanContext(async (context) => {
      if (!isSerialPort(address)) return await findAt(address, context, options);
      // A scan opens the port many times, and a source that is waiting for it must not slip in between.
      const { openSerial, reservePort } = await import("../transport/serial.ts");
      using reserved = await reservePort(address).catch((error) => {
        throw error instanceof TransportError ? scanFailure(address, error) : error;
      });
      const network: Network = (_, line) => (handlers) => openSerial(address, line, handlers, reserved);
      return await findAt(address, { ...context, network }, options);
    }),
  );
}
