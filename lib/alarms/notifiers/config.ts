import { brokerFields, type BrokerKeys, checkBroker, topicName } from "../../transport/broker_fields.ts";
import * as field from "../../fields/fields.ts";
import { headersField, urlField } from "../../fields/web_fields.ts";

export type NotifierConfig =
  & { id: string }
  & (
    | { type: "webhook"; url: string; headers?: Record<string, string>; token?: string }
    | { type: "ntfy"; url: string; topic?: string; token?: string }
    | ({ type: "mqtt"; topic?: string } & BrokerKeys)
  );

const NTFY_TOPIC = /^[\w-]{1,64}$/;

/** The server's root, and the topic, which is the last part of the URL unless it is given apart. */
export function ntfyTarget({ url, topic }: { url: string; topic?: string }): { root: string; topic: string } {
  const root = new URL(url);
  const path = root.pathname.replace(/\/+$/, "");
  root.pathname = topic ? `${path}/` : path.slice(0, path.lastIndexOf("/") + 1);
  return { root: root.href, topic: topic ?? path.slice(path.lastIndexOf("/") + 1) };
}

const common = <Type extends string>(type: Type) => ({ id: field.name, type: field.choice("notifier type", [type]) });
const token = field.line(1024).optional();

const notifier = field.byType<NotifierConfig>("notifier", {
  webhook: field.group({ ...common("webhook"), url: urlField, headers: headersField.optional(), token }),
  ntfy: field.crossChecked(
    field.group({ ...common("ntfy"), url: urlField, topic: field.text(64).optional(), token }),
    (config, complain) => {
      if (!config.url || NTFY_TOPIC.test(ntfyTarget(config).topic)) return;
      complain(
        [config.topic ? "topic" : "url"],
        "A topic is needed, of letters, digits, - and _, as in https://ntfy.sh/my-secret-topic.",
      );
    },
  ),
  mqtt: field.crossChecked(
    field.group({ ...common("mqtt"), ...brokerFields, topic: topicName.optional() }),
    checkBroker,
  ),
});

export const notifiersSchema: field.Field<NotifierConfig[]> = field.lazy(() =>
  field.withOwnIds("notifier", field.list(notifier, 20))
);
