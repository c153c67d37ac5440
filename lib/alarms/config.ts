import * as field from "../fields/fields.ts";
import { expressionField } from "../derive/config.ts";
import { SEVERITIES, type Severity } from "../model/alarm.ts";
import { isPosition } from "../model/quantities.ts";
import { DAY, MINUTE, SECOND } from "../util/duration.ts";
import { InputError } from "../util/errors.ts";

/** How an alarm behaves, whatever raises it. Times are in milliseconds. */
export interface Conduct {
  for?: number;
  clear_for?: number;
  severity?: Severity;
  /** Notifier ids. By default all. */
  notify?: string[];
  repeat?: number;
}

export interface AlarmRule extends Conduct {
  id: string;
  when: string;
  clear?: string;
  message?: string;
}

export const BUILT_IN = ["silent_device", "device_alarm", "history", "silent_site"] as const;
/** `ignore` lists devices, or for `silent_site` sites. */
export type Watch = Conduct & { ignore?: string[] };
export type WatchConfig = Partial<Record<typeof BUILT_IN[number], Watch | false>>;

/** `{house.voltage}` in a message. */
export const PLACEHOLDER = /\{\s*([a-z]\w*\.\w+)\s*\}/g;

const zero = field.scalar("a length of time, such as 5s", (text) => {
  if (text !== "0") throw new InputError("Only 0 needs no unit.");
  return 0;
}, { choices: [0] });

/** A length of time that may be a bare 0. */
export function waitField(max: number): field.Field<number> {
  return field.oneOf((input) => input === "0" ? zero : field.duration(0, max), () => [field.duration(0, max), zero]);
}

const wait = waitField(7 * DAY);

export const conductFields = {
  for: field.optional(wait, "Wait", "How long the cause must hold before the alarm is raised."),
  clear_for: field.optional(wait, "Wait to clear", "How long the cause must be gone before the alarm clears."),
  severity: field.optional(field.choice("severity", SEVERITIES), "Severity", "How urgent the alarm is."),
  notify: field.optional(
    field.oneOrList(field.name, 20),
    "Notify",
    "The ids of the notifiers to tell, or [] for none. By default all are told.",
  ),
  repeat: field.optional(
    field.duration(10 * SECOND, 30 * 24 * 60 * MINUTE),
    "Repeat",
    "Reminds this often until the alarm is acknowledged or clears.",
  ),
};

const message = field.scalar("some text", (text) => {
  if (text.length > 300) throw new InputError("This is too long. Use at most 300 characters.");
  const position = [...text.matchAll(PLACEHOLDER)].find(([, metric]) => isPosition(metric));
  if (position) throw new InputError(`Visitors see alarms, and must not learn ${position[1]}. Leave it out.`);
  return text;
}, { maxLength: 300 });

export const alarmsSchema: field.Field<AlarmRule[]> = field.described(
  field.lazy(() =>
    field.withOwnIds(
      "alarm",
      field.list(
        field.group({
          id: field.described(field.name, "Id", "Names the alarm on pages and in messages."),
          when: field.described(
            expressionField,
            "When",
            "The expression that raises it, such as house.voltage < 11.8.",
          ),
          clear: field.optional(
            expressionField,
            "Clear",
            `The expression that ends it. By default it ends once "when" is false.`,
          ),
          message: field.optional(
            message,
            "Message",
            "What it says. {house.voltage} gives that value as it was when the alarm was raised.",
          ),
          ...conductFields,
          for: field.withDefault(conductFields.for, "0s"),
          clear_for: field.withDefault(conductFields.clear_for, "0s"),
          severity: field.withDefault(conductFields.severity, "warning"),
        }),
        200,
      ),
    )
  ),
  "Alarms",
  "Alarms of your own, which are judged at the site once a second.",
);

export const watchSchema: field.Field<WatchConfig> = field.described(
  field.lazy(() => {
    const watch = field.orOff(field.group({
      ...conductFields,
      ignore: field.optional(field.oneOrList(field.text(64), 250), "Ignore", "Devices or sites that never raise it."),
    }));
    return field.group(
      {
        silent_device: field.optional(
          watch,
          "Silent device",
          "Raised when a device has been offline, by default for 1m.",
        ),
        device_alarm: field.optional(
          watch,
          "Device alarm",
          "Raised when a device has reported a fault of its own, by default for 10s.",
        ),
        history: field.optional(watch, "History", "Raised when history is not being saved, by default for 10s."),
        silent_site: field.optional(watch, "Silent site", "Raised when a display has lost a site, by default for 5m."),
      } satisfies Record<typeof BUILT_IN[number], unknown>,
    );
  }),
  "Built-in alarms",
  "Changes the alarms that every site has. Give one false to switch it off.",
);
