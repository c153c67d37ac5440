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
});

export const linkSchema: field.Field<LinkConfig> = field.lazy(() =>
  field.group({
    batch: field.duration(5000, HOUR).optional(),
    spool_limit: field.bytes.optional(),
    commands: field.boolean.optional(),
    refill: refill.optional(),
  }).transform(({ batch, spool_limit, commands, refill }) => ({
    batch,
    spoolLimit: spool_limit ?? DEFAULT_LINK.spoolLimit,
    ...commands && { commands },
    ...refill !== undefined && { refill },
  }))
);
