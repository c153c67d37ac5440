import { hearAt } from "../sources/scan_address.ts";
import { printResult, withScanContext } from "./scan_output.ts";

/** @deprecated Use `findAt` from lib/sources/scan_address.ts, which gives what it finds as data. */
export async function scanForVictron(path: string): Promise<boolean> {
  const heard = await withScanContext((context) => hearAt(path, context));
  if (heard) printResult({ found: [heard] });
  return Boolean(heard);
}
