import { brokerFields, type BrokerKeys, checkBroker, topicName } from "../transport/broker_fields.ts";
import * as field from "../fields/fields.ts";
import { patternField, unitsField } from "../fields/unit_fields.ts";
import { headersField, urlField } from "../fields/web_fields.ts";
import type { UnitChoices } from "../model/units.ts";
import { parseEndpoint } from "../transport/endpoint.ts";
import { DAY, MINUTE, SECOND } from "../util/duration.ts";
import { InputError, quoted } from "../util/errors.ts";
import { checkTemplate } from "./http/tags.ts";

interface Common {
  id: string;
  /** On a display with several sites. */
  site?: string;
  /** Patterns. By default every metric. */
  metrics?: string[];
  /** Whether a position goes out too. */
  positions?: boolean;
  interval?: number;
}

export interface MqttOutputConfig extends Common, BrokerKeys {
  type: "mqtt";
  topic?: string;
  /** Home Assistant's discovery prefix. */
  home_assistant?: string | false;
  /** The portal id to publish as, or true for one made from the site's id. */
  venus?: string | boolean;
  /** Whether whoever may publish on the broker may give commands. */
  commands?: boolean;
}

export interface HttpOutputConfig extends Common {
  type: "http";
  url: string;
  method?: "GET" | "POST" | "PUT" | "PATCH";
  headers?: Record<string, string>;
  token?: string;
  content_type?: string;
  body?: string;
  units?: UnitChoices;
}

type Address = { host: string; port: number };

/** It has `listen` or `send_to`. Positions go unless they are switched off, since a plotter is for them. */
export interface NmeaOutputConfig extends Common {
  type: "nmea0183";
  listen?: Address;
  send_to?: Address;
  sentences?: string[];
  except?: string[];
}

export type OutputConfig = MqttOutputConfig | HttpOutputConfig | NmeaOutputConfig;

const common = <Type extends string>(type: Type, longest: number) => ({
  id: field.name,
  type: field.choice("output type", [type]),
  site: field.line(64).optional(),
  metrics: field.oneOrList(patternField, 200).optional(),
  positions: field.boolean.optional(),
  interval: field.duration(SECOND, longest).optional(),
});

const isSwitch = (input: unknown) => /^(true|false|yes|no|on|off)$/i.test(String(input));
const portal = field.scalar("true, or a portal id", (text) => {
  if (/^[\w-]{1,64}$/.test(text)) return text;
  throw new InputError("A portal id is letters and digits. Write true to have one made.");
});

const templateUrl = field.scalar("an address such as https://example.org/path", (text) => {
  if (!urlField.safeParse(text).success) {
    throw new InputError("This is not a web address. Write it in full, from https:// on.");
  }
  if (/^https?:\/\/[^/?]*\{\{/i.test(text)) {
    throw new InputError("A {{tag}} may be in the path or the query, and not in the host.");
  }
  return checkTemplate(text);
});

const address = (scheme: string, example: string) =>
  field.scalar(`an address such as ${example}`, (text) => {
    const endpoint = text.toLowerCase().startsWith(`${scheme}://`) && parseEndpoint(text, { [scheme]: 10110 });
    if (endpoint && endpoint.kind === "network") return { host: endpoint.host, port: endpoint.port };
    throw new InputError(`Write this as ${example}. "listen" is for TCP, and "send_to" for UDP.`);
  });

const sentences = field.oneOrList(
  field.scalar("a type of sentence, such as RMC", (text) => {
    if (/^[$!]?[a-z0-9*]{1,10}$/i.test(text)) return text.replace(/^[$!]/, "").toUpperCase();
    throw new InputError(`${quoted(text)} is not a sentence. Write RMC, GPGSV or P*.`);
  }),
  100,
);

const { metrics: _metrics, interval: _interval, ...nmeaCommon } = common("nmea0183", SECOND);

const output = field.lazy(() =>
  field.byType<OutputConfig>("output", {
    mqtt: field.crossChecked(
      field.group({
        ...common("mqtt", 10 * MINUTE),
        ...brokerFields,
        topic: topicName.optional(),
        commands: field.boolean.optional(),
        home_assistant: field.oneOf<string | false>((input) =>
          isSwitch(input) ? field.boolean.transform((on) => on && "homeassistant") : topicName
        ).optional(),
        venus: field.oneOf<string | boolean>((input) => isSwitch(input) ? field.boolean : portal).optional(),
      }),
      checkBroker,
    ),
    nmea0183: field.crossChecked(
      field.group({
        ...nmeaCommon,
        listen: address("tcp", "tcp://0.0.0.0:10110").optional(),
        send_to: address("udp", "udp://192.168.1.255:10110").optional(),
        sentences: sentences.optional(),
        except: sentences.optional(),
      }),
      (keys, complain) => {
        if ("listen" in keys === "send_to" in keys) {
          complain([], `Give one of "listen" for TCP, and "send_to" for UDP.`);
        }
      },
    ),
    http: field.crossChecked(
      field.group({
        ...common("http", DAY),
        url: templateUrl,
        method: field.choice("method", ["GET", "POST", "PUT", "PATCH"] as const).optional(),
        headers: headersField.optional(),
        token: field.line(1024).optional(),
        content_type: field.line(200).optional(),
        body: field.scalar("a Mustache template", checkTemplate).optional(),
        units: unitsField.optional(),
      }),
      ({ method, body }, complain) => {
        if (method === "GET" && body) complain(["body"], `A GET has no body. Put the {{tags}} in the "url".`);
      },
    ),
  })
);

export const outputsSchema: field.Field<OutputConfig[]> = field.withOwnIds("output", field.list(output, 20));
