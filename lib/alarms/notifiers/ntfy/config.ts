import * as field from "../../../fields/fields.ts";
import { tokenField, urlField } from "../../../fields/web_fields.ts";
import { notifierFields } from "../common_fields.ts";

export interface NtfyConfig {
  id: string;
  type: "ntfy";
  url: string;
  topic?: string;
  token?: string;
}

const NTFY_TOPIC = /^[\w-]{1,64}$/;

/** The server's root, and the topic, which is the last part of the URL unless it is given apart. */
export function ntfyTarget({ url, topic }: { url: string; topic?: string }): { root: string; topic: string } {
  const root = new URL(url);
  const path = root.pathname.replace(/\/+$/, "");
  root.pathname = topic ? `${path}/` : path.slice(0, path.lastIndexOf("/") + 1);
  return { root: root.href, topic: topic ?? path.slice(path.lastIndexOf("/") + 1) };
}

export const ntfySchema: field.Field<NtfyConfig> = field.lazy(() =>
  field.crossChecked(
    field.group({
      ...notifierFields("ntfy"),
      url: field.described(
        field.secret(urlField),
        "Address",
        "The topic's address, such as https://ntfy.sh/my-secret-topic. Whoever knows it can read the alarms.",
      ),
      topic: field.optional(field.secret(field.text(64)), "Topic", "The topic, if the address is only the server's."),
      token: tokenField.optional(),
    }),
    (config, complain) => {
      if (!config.url || NTFY_TOPIC.test(ntfyTarget(config).topic)) return;
      complain(
        [config.topic ? "topic" : "url"],
        "A topic is needed, of letters, digits, - and _, as in https://ntfy.sh/my-secret-topic.",
      );
    },
  )
);
