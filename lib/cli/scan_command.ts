import * as field from "../fields/fields.ts";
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
  const { scanAt } = await import("../sources/scan_at.ts");
  printResult(await withScanContext((context) => scanAt(address, context, options)));
}
