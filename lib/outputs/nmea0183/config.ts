import * as field from "../../fields/fields.ts";
import { type Endpoint, parseEndpoint } from "../../transport/endpoint.ts";
import { InputError, quoted } from "../../util/errors.ts";
import { type CommonOutputConfig, outputFields } from "../common_fields.ts";

type Address = { host: string; port: number };

/** It has `listen` or `send_to`. Positions go unless they are switched off, since a plotter is for them. */
export interface NmeaOutputConfig extends CommonOutputConfig {
  type: "nmea0183";
  listen?: Address;
  send_to?: Address;
  sentences?: string[];
  except?: string[];
}

const address = (scheme: string, example: string) =>
  field.scalar(`an address such as ${example}`, (text) => {
    const endpoint = text.toLowerCase().startsWith(`${scheme}://`) && parseEndpoint(text, { [scheme]: 10110 });
    if (endpoint && endpoint.kind === "network") return { host: endpoint.host, port: endpoint.port };
    throw new InputError(`Write this as ${example}. "listen" is for TCP, and "send_to" for UDP.`);
  }, { pattern: new RegExp(`^${scheme}://`, "i") });

const SENTENCE = /^[$!]?[a-z0-9*]{1,10}$/i;

export const nmeaOutputSchema: field.Field<NmeaOutputConfig> = field.lazy(() => {
  const sentences = field.oneOrList(
    field.scalar("a type of sentence, such as RMC", (text) => {
      if (SENTENCE.test(text)) return text.replace(/^[$!]/, "").toUpperCase();
      throw new InputError(`${quoted(text)} is not a sentence. Write RMC, GPGSV or P*.`);
    }, { pattern: SENTENCE, digits: true }),
    100,
  );
  return field.crossChecked(
    field.group({
      ...outputFields("nmea0183"),
      positions: field.optional(
        field.boolean,
        "Positions",
        "With false, every sentence that could hold a position is left out.",
        true,
      ),
      listen: field.optional(
        address("tcp", "tcp://0.0.0.0:10110"),
        "Listen at",
        `Where plotters connect, such as tcp://0.0.0.0:10110. Give this or "send_to".`,
      ),
      send_to: field.optional(
        address("udp", "udp://192.168.1.255:10110"),
        "Send to",
        `Where sentences are sent, such as udp://192.168.1.255:10110. Give this or "listen".`,
      ),
      sentences: field.optional(
        sentences,
        "Sentences",
        "The only sentences to send, such as RMC, GPGSV or P*. By default all are sent.",
      ),
      except: field.optional(sentences, "Except", "Sentences to leave out."),
    }),
    (keys, complain) => {
      if ("listen" in keys === "send_to" in keys) complain([], `Give one of "listen" for TCP, and "send_to" for UDP.`);
    },
  );
});

const isHere = (host: string) => /^(127\.|localhost$|::1?$|0\.0\.0\.0$)/.test(host);

/** Whether what this output sends would arrive at a source that reads `from`. */
export function arrivesAt({ listen, send_to }: NmeaOutputConfig, from: Endpoint): boolean {
  if (from.kind !== "network") return false;
  if (from.scheme !== "udp") return listen?.port === from.port && isHere(from.host);
  // A broadcast comes back to its sender too.
  return send_to?.port === from.port && (isHere(send_to.host) || send_to.host.endsWith(".255"));
}
