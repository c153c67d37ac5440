import type { WriteRule } from "../control/config.ts";
import type { Config } from "./schema.ts";

type Lists =
  | "sources"
  | "derived"
  | "alarms"
  | "notifiers"
  | "outputs"
  | "watch"
  | "totals"
  | "posted"
  | "dashboard"
  | "controls";

/** The config while its mistakes are being gathered. Any part may be missing or half read. */
export type Draft = { [Key in Lists]?: Config[Key] | null } & {
  site?: { latitude?: number; longitude?: number } | null;
  writable?: Record<string, WriteRule | false> | null;
  boat?: Config["boat"] | false | null;
};

/** A list's groups, with their places in it. */
export function items<T>(list: T[] | null | undefined): [number, T][] {
  return Array.isArray(list) ? [...list.entries()].filter(([, item]) => item && typeof item === "object") : [];
}
