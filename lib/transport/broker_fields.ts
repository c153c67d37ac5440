// The keys that say how to reach an MQTT broker, for everything in skerry.yaml that has one.
import type { Broker } from "./broker.ts";
import { parseEndpoint } from "./endpoint.ts";
import { InputError, quoted } from "../util/errors.ts";
import * as field from "../fields/fields.ts";

export type BrokerAddress = Pick<Broker, "host" | "port" | "tls" | "username" | "password">;
export interface BrokerKeys extends Pick<Broker, "username" | "password" | "fingerprint" | "ca" | "verify"> {
  connect: BrokerAddress;
}

export const BROKER_PORTS = { mqtt: 1883, mqtts: 8883 };

export function parseBrokerAddress(text: string): BrokerAddress {
  // The login comes off first, so that no complaint repeats it.
  const [, scheme = "", login, rest] = /^(\w+:\/\/)?(?:(.*)@)?(.*)$/s.exec(text)!;
  const endpoint = /^\.{0,2}\//.test(rest) ? undefined : parseEndpoint(scheme + rest, BROKER_PORTS);
  if (endpoint?.kind !== "network") throw new InputError(`${quoted(rest)} is not a broker. Write mqtt://host.`);
  const [, username, password] = /^([^:]+)?(?::(.*))?$/s.exec(login ?? "")!.map((part) => {
    try {
      return part && decodeURIComponent(part);
    } catch {
      return part;
    }
  });
  return { host: endpoint.host, port: endpoint.port, tls: endpoint.scheme === "mqtts", username, password };
}

const fingerprint = field.scalar("a certificate's SHA-256", (text) => {
  const digits = text.replace(/^.*=|[\s:]/g, "").toLowerCase();
  if (/^[0-9a-f]{64}$/.test(digits)) return digits;
  throw new InputError(`This is not a SHA-256 of 64 hex digits. "skerry scan mqtts://host" prints the broker's.`);
});

export const brokerFields = {
  connect: field.described(
    field.scalar("a broker, such as mqtt://venus.local", parseBrokerAddress, { pattern: /^mqtts?:\/\//i }),
    "Broker",
    "The broker, as mqtt://host, or mqtts://host for TLS. The port is 1883 or 8883 unless you give one.",
  ),
  username: field.optional(
    field.text(256),
    "User name",
    "The name to log in with. A password alone is sent with the name skerry.",
  ),
  password: field.optional(field.secret(field.text(1024)), "Password", "The password for the broker."),
  fingerprint: field.optional(
    fingerprint,
    "Certificate fingerprint",
    `Trusts the one certificate with this SHA-256. "skerry scan mqtts://host" prints it.`,
  ),
  ca: field.optional(
    field.text(1000),
    "Certificate authority",
    "A file of certificates to trust in place of the usual ones.",
  ),
  verify: field.optional(
    field.boolean,
    "Verify the certificate",
    "With false, any certificate is taken, and the password goes to whoever answers.",
    true,
  ),
};

export function checkBroker(keys: Partial<BrokerKeys>, complain: field.Complain): void {
  for (const key of ["fingerprint", "ca", "verify"] as const) {
    if (keys[key] !== undefined && keys.connect?.tls === false) {
      complain([key], "This is for TLS only. Connect to mqtts://, or remove it.");
    }
  }
}

export function brokerOf({ connect, username, password, fingerprint, ca, verify }: BrokerKeys): Broker {
  return {
    ...connect,
    username: username ?? connect.username,
    password: password ?? connect.password,
    fingerprint,
    ca,
    verify,
  };
}

/** A topic to subscribe to, in which `+` and `#` are wildcards. */
export const topicFilter: field.Field<string> = field.scalar("a topic", (text) => {
  const levels = text.split("/");
  if (text.length > 500 || /\p{Cc}/u.test(text)) throw new InputError("A topic is one line of at most 500 characters.");
  if (levels.some((level, i) => /[+#]/.test(level) && level !== "+" && !(level === "#" && i === levels.length - 1))) {
    throw new InputError(`In ${quoted(text)}, a + must fill a whole level, and a # the last one: a/+/b or a/#.`);
  }
  return text;
});

/** A topic to publish on. */
export const topicName: field.Field<string> = topicFilter.refine(
  (topic) => !/[+#]/.test(topic ?? ""),
  "A topic to send on cannot have wildcards.",
);
