import { SCAN_FLAGS } from "../sources/modbus/scan_flags.ts";
import { askAt } from "../sources/scan_address.ts";
import { SOURCE_TYPES } from "../sources/source_types.ts";
import { printResult, withScanContext } from "./scan_output.ts";
import { readSourceFlags } from "./source_flags.ts";

export type ModbusScanOptions = Record<"units" | "timeout" | "baud" | "parity" | "stopBits", string>;

/** @deprecated Use `findAt` from lib/sources/scan_address.ts, which gives what it finds as data. */
export async function scanModbus(address: string, flags: ModbusScanOptions): Promise<void> {
  const options = { modbus: readSourceFlags(SCAN_FLAGS, flags) };
  printResult(await withScanContext((context) => askAt(address, [SOURCE_TYPES.modbus], context, options)));
}
