import type { Letter } from "./letter.ts";

/** What a webhook or an MQTT subscriber gets. */
export function bodyOf({ id, alarm, state, severity, message, site, time, repeat, test }: Letter): object {
  return { version: 1, id, alarm, state, severity, message, site, time, repeat, test };
}
