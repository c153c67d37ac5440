import { brokerFields, type BrokerKeys, checkBroker, topicFilter, topicName } from "../../transport/broker_fields.ts";
import * as field from "../../fields/fields.ts";
import type { DeviceKind } from "../../model/device.ts";
import { DAY, HOUR, SECOND } from "../../util/duration.ts";
import { type CommonConfig, kindField, prefixField, recordField, scaleFields, sourceFields } from "../common_fields.ts";
import type { Scale } from "../scale.ts";

export interface Mapping extends Scale {
  /** Into a JSON payload, such as `ENERGY.Power`. Without one, the payload is the value. */
  path?: string;
  unit?: string;
}

export interface TopicRule extends Mapping {
  topic: string;
  /** The one quantity in the message. `$1` stands for what the first wildcard matched. */
  quantity?: string;
  values?: Record<string, Mapping>;
}

export interface MqttConfig extends CommonConfig<"mqtt">, BrokerKeys {
  kind?: DeviceKind;
  topics: TopicRule[];
  /** By the quantity that shows each one's state: where it is switched, with what, and what makes it report. */
  relays?: Record<string, { topic: string; on?: string; off?: string; ask?: string }>;
  /** A topic on which a device says that it is online or offline. */
  availability?: string;
  interval?: number;
  /** For a device that sends only changes: how long after its last message its values still hold. */
  hold?: number;
  record?: number;
}

export const MAX_QUANTITIES = 500;

export function wildcardCount(filter: string): number {
  return filter.match(/[+#]/g)?.length ?? 0;
}

/** The wildcards, counted from 1, that a rule puts into its quantity's name. The others name the device. */
export function wildcardsInQuantity({ quantity }: TopicRule): number[] {
  return [...quantity?.matchAll(/\$(\d)/g) ?? []].map(([, number]) => Number(number));
}

const path = field.text(200);
const mapping = field.groupOr<Mapping>(
  field.lazy(() =>
    field.group({
      path: field.optional(
        path,
        "Path",
        "The field of the JSON payload, such as ENERGY.Power. By default it has the quantity's name.",
      ),
      ...scaleFields,
    })
  ),
  path.transform((path) => ({ path })),
);
const quantity = field.scalar("a short name", (text) => (/\$\d/.test(text) || field.checkName(text), text));

const fullRule = field.lazy(() =>
  field.crossChecked(
    field.group({
      topic: field.described(
        topicFilter,
        "Topic",
        "Such as zigbee2mqtt/fridge. With a + in place of a name, each match becomes a device.",
      ),
      quantity: field.optional(
        quantity,
        "Quantity",
        "The one quantity in the message. $1 stands for what the first wildcard matched.",
      ),
      path: field.optional(
        path,
        "Path",
        "The field of a JSON payload, such as ENERGY.Power. Without one, the payload is the value.",
      ),
      ...scaleFields,
      values: field.optional(
        field.byName(mapping, MAX_QUANTITIES),
        "Values",
        "Several fields of a JSON payload, each as quantity: path.",
      ),
    }),
    (rule, complain) => {
      const missing = wildcardsInQuantity(rule).find((number) =>
        number < 1 || number > wildcardCount(rule.topic ?? "+".repeat(9))
      );
      if (missing !== undefined) {
        complain(["quantity"], `The topic has no wildcard number ${missing}. They count from $1.`);
      }
      for (const key of ["quantity", "path", "divisor", "offset", "decimals", "unit"] as const) {
        if (rule[key] === undefined) continue;
        if (rule.values) complain([key], `With "values", this belongs to each value. Move it there.`);
        else if (!Object.hasOwn(rule, "quantity")) complain([key], `This needs a "quantity" to apply to. Add one.`);
      }
    },
  )
);

const rule = field.groupOr<TopicRule>(fullRule, topicFilter.transform((topic) => ({ topic })));

const relay = field.groupOr<{ topic: string }>(
  field.lazy(() =>
    field.group({
      topic: field.described(topicName, "Topic", "Where its orders are published."),
      on: field.optional(field.text(1000), "On", "The payload that switches it on.", "on"),
      off: field.optional(field.text(1000), "Off", "The payload that switches it off.", "off"),
      ask: field.optional(
        field.text(1000),
        "Ask",
        "The payload that makes it report, for one that says nothing when it is already as it is told.",
      ),
    })
  ),
  topicName.transform((topic) => ({ topic })),
);

export const mqttSchema: field.Field<MqttConfig> = field.lazy(() =>
  field.crossChecked(
    field.group({
      ...sourceFields("mqtt"),
      id: prefixField,
      kind: kindField,
      ...brokerFields,
      topics: field.described(
        field.oneOrList(rule, 200),
        "Topics",
        "Where on the broker the device publishes its values.",
      ),
      relays: field.optional(
        field.byName(relay, 32),
        "Relays",
        "The relays that Skerry may switch, by the quantity that shows each one's state.",
      ),
      availability: field.optional(
        topicFilter,
        "Availability",
        "A topic that says whether the device is online or offline.",
      ),
      interval: field.optional(
        field.duration(SECOND, 2 * HOUR),
        "Interval",
        "How often the device sends. Without it, the pace is learnt.",
      ),
      hold: field.optional(
        field.duration(5 * SECOND, 7 * DAY),
        "Hold",
        "For a device that sends only changes: how long after its last message its values still hold.",
      ),
      record: recordField,
    }),
    (config, complain) => {
      checkBroker(config, complain);
      if (config.topics?.length === 0) complain(["topics"], "This is empty. List the topics to read.");
      if (config.hold && config.interval) {
        complain(["hold"], `A device sends either at an "interval" or on a change. Remove one.`);
      }
    },
  )
);
