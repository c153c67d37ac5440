import * as field from "../../fields/fields.ts";
import { NOTIFIER_TYPES } from "./notifier_types.ts";

/** @deprecated Import it from lib/alarms/notifiers/ntfy/config.ts. */
export { ntfyTarget } from "./ntfy/config.ts";

export type NotifierConfig = field.ValueOf<typeof NOTIFIER_TYPES[number]["schema"]>;

export const notifiersSchema: field.Field<NotifierConfig[]> = field.described(
  field.lazy(() =>
    field.withOwnIds("notifier", field.list(field.oneOfTypes<NotifierConfig>("notifier", NOTIFIER_TYPES), 20))
  ),
  "Notifiers",
  `Where alarms are sent. "skerry notify" sends a test through each.`,
);
