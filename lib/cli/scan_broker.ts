import { askAt } from "../sources/scan_address.ts";
import { SOURCE_TYPES } from "../sources/source_types.ts";
import { printResult, withScanContext } from "./scan_output.ts";

/** @deprecated Use `findAt` from lib/sources/scan_address.ts, which gives what it finds as data. */
export async function scanBroker(address: string): Promise<void> {
  printResult(await withScanContext((context) => askAt(address, [SOURCE_TYPES["venus-mqtt"]], context)));
}
