import * as field from "../fields/fields.ts";
import { HOUR } from "../util/duration.ts";
import { InputError } from "../util/errors.ts";

export interface LinkConfig {
  /** In milliseconds. */
  batch?: number;
  /** In bytes. */
  spoolLimit: number;
  commands?: boolean;
  /** In bytes a day, and 0 for none. */
  refill?: number;
}

export const DEFAULT_LINK: LinkConfig = { batch: undefined, spoolLimit: 500e6 };

const refill = field.scalar("a size, such as 5MB, or false", (text) => {
  if (/^(false|no|off|0)$/i.test(text)) return 0;
  const bytes = field.readBytes(text);
  if (bytes < 20_000) throw new InputError("A refill needs at least 20kB a day. Write false to switch it off.");
  return bytes;
}, { pattern: field.SIZE, off: true, number: { min: 0, max: 0, whole: true } });

export const linkSchema: field.Field<LinkConfig> = field.described(
  field.lazy(() =>
    field.group({
      batch: field.optional(
        field.duration(5000, HOUR),
        "Batch",
        "Sends readings this often, from 5s to 1h, to save data. Without it, every second goes out live.",
      ),
      spool_limit: field.optional(
        field.bytes,
        "Spool limit",
        "How much may wait on the disk for the display. Beyond it, the oldest readings are given up.",
        "500MB",
      ),
      commands: field.optional(
        field.boolean,
        "Take commands",
        "Trusts the display with everything that is writable here.",
        false,
      ),
      refill: field.optional(
        refill,
        "Refill",
        "How much may be sent each day to fill in history that the display lacks, or false for none.",
        "5MB",
      ),
    }).transform(({ batch, spool_limit, commands, refill }) => ({
      batch,
      spoolLimit: spool_limit ?? DEFAULT_LINK.spoolLimit,
      ...commands && { commands },
      ...refill !== undefined && { refill },
    }))
  ),
  "Link",
  "How this site sends to its display, which SKERRY_UPSTREAM names.",
);
