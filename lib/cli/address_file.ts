import type { Environment } from "../config/environment.ts";
import { fileProblem } from "../util/errors.ts";
import type { Log } from "../util/log.ts";

/**
 * Writes "host port role" to the file that the Debian package's unit names. The package announces that port by mDNS,
 * and its installer prints it.
 */
export function writeAddressFile(url: string, { host = "0.0.0.0", role }: Environment, log: Log): void {
  const path = Deno.env.get("SKERRY_ADDRESS_FILE");
  if (!path) return;
  try {
    Deno.writeTextFileSync(path, `${host} ${new URL(url).port || 80} ${role}\n`);
  } catch (error) {
    log(`Skerry is not announced on the network, since ${path} cannot be written: ${fileProblem(error)}.`);
  }
}
