// Deno opens nothing under /dev, /proc or /sys unless it has every permission. Serial ports, 1-Wire, GPIO and
// the list of CAN interfaces are there.
import { descriptorOf, type SourceConfig } from "../sources/source_types.ts";
import type { Settings } from "./load_settings.ts";

export function isSystemPath(path: string): boolean {
  try {
    Deno.realPathSync(path);
  } catch (error) {
    // A link that leads there.
    if (error instanceof Deno.errors.NotCapable) return true;
  }
  return /^\/(dev|proc|sys)\//.test(path);
}

export function readsDevices({ config, environment }: Settings): boolean {
  return environment.role !== "display" && config.sources.some(readsDevice);
}

export function readsDevice(source: SourceConfig): boolean {
  const connect = "connect" in source ? source.connect as { kind?: string; path?: string } | undefined : undefined;
  return descriptorOf(source)?.needsDevices || connect?.kind === "serial" || connect?.kind === "can" ||
    Boolean(connect?.path && isSystemPath(connect.path));
}

/** Skerry never uses native code, so it has that permission only as one of all. */
export function mayReadDevices(): boolean {
  return Deno.permissions.querySync({ name: "ffi" }).state === "granted";
}
