import * as field from "../../fields/fields.ts";
import { type Endpoint, parseEndpoint } from "../../transport/endpoint.ts";
import { HOUR, SECOND } from "../../util/duration.ts";
import { InputError } from "../../util/errors.ts";
import { type CommonConfig, sourceFields } from "../common_fields.ts";

export interface ChiaConfig extends CommonConfig<"chia"> {
  connect: Extract<Endpoint, { kind: "network" }>;
  /** Chia's `ssl` folder, or one with copies from it. */
  certificates: string;
  interval?: number;
}

export const CHIA_QUANTITIES = ["state", "height", "peers", "mempool_size", "sync_progress"];

const connect = field.scalar("the node's address, such as https://node.lan:8555", (text) => {
  const endpoint = parseEndpoint(text, { https: 8555 });
  if (endpoint.kind === "network") return endpoint;
  throw new InputError("This is a path. Write the node's address, such as https://node.lan:8555.");
}, { pattern: /^https:\/\//i });

export const chiaSchema: field.Field<ChiaConfig> = field.lazy(() =>
  field.group({
    ...sourceFields("chia"),
    connect: field.described(connect, "Node", "The full node's address, such as https://node.lan:8555."),
    certificates: field.described(
      field.text(1000),
      "Certificates",
      "Chia's ssl folder, or one with copies of the full node's private certificate and key.",
    ),
    interval: field.optional(field.duration(SECOND, HOUR), "Interval", "How often the node is asked.", "5s"),
  })
);
