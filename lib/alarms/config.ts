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

/** A length of time that may be a bare 0. */
export function waitField(max: number): field.Field<number> {
  return field.oneOf((input) => input === "0" ? field.number() : field.duration(0, max));
}

const wait = waitField(7 * DAY);

export const conductFields = {
  for: wait.optional(),
  clear_for: wait.optional(),
  severity: field.choice("severity", SEVERITIES).optional(),
  notify: field.oneOrList(field.name, 20).optional(),
  repeat: field.duration(10 * SECOND, 30 * 24 * 60 * MINUTE).optional(),
};

const message = field.scalar("some text", (text) => {
  if (text.length > 300) throw new InputError("This is too long. Use at most 300 characters.");
  const position = [...text.matchAll(PLACEHOLDER)].find(([, metric]) => isPosition(metric));
  if (position) throw new InputError(`Visitors see alarms, and must not learn ${position[1]}. Leave it out.`);
  return text;
});

export const alarmsSchema: field.Field<AlarmRule[]> = field.lazy(() =>
  field.withOwnIds(
    "alarm",
    field.list(
      field.group({
        id: field.name,
        when: expressionField,
        clear: expressionField.optional(),
        message: message.optional(),
        ...conductFields,
      }),
      200,
    ),
  )
);

const watch = field.orOff(field.group({ ...conductFields, ignore: field.oneOrList(field.text(64), 250).optional() }))
  .optional();

export const watchSchema: field.Field<WatchConfig> = field.lazy(() =>
  field.group(
    Object.fromEntries(BUILT_IN.map((name) => [name, watch])),
  )
);
