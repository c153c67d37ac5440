import { parseBrokerAddress } from "../transport/broker_fields.ts";
import { type Broker, formatBroker } from "../transport/broker.ts";
import { TransportError } from "../transport/byte_stream.ts";
import { connectBroker, fingerprintOf } from "../transport/mqtt.ts";
import { sleep, systemClock } from "../util/clock.ts";
import { Refusal } from "../util/errors.ts";
import { note, say } from "./output.ts";

/** Prints config for each GX on a broker, with the broker's certificate pinned where it has TLS. */
export async function scanBroker(address: string): Promise<void> {
  // No login is sent, since the certificate has not been approved yet.
  const broker: Broker = { ...parseBrokerAddress(address), username: undefined, password: undefined, verify: false };
  const portals = new Set<string>();
  const keys = [`connect: ${JSON.stringify(formatBroker(broker))}`];
  try {
    if (broker.tls) keys.push(`fingerprint: "${await fingerprintOf(broker)}"`);
    const connection = await connectBroker(broker, ({ topic }) => {
      const portal = /^N\/([\w-]{1,64})\//.exec(topic)?.[1];
      if (portal && portals.size < 100) portals.add(portal);
    }, new AbortController().signal);
    await connection.subscribe(["N/+/system/0/Serial"]).then(() => sleep(systemClock, 1000)).finally(connection.close);
    if (!portals.size) {
      note(`The broker answers, and no GX is on it. For other devices, use "type: mqtt" with these keys.`);
    }
  } catch (error) {
    if (!(error instanceof TransportError)) throw error;
    if (!/password/.test(error.message)) throw new Refusal(`${formatBroker(broker)}: ${error.message}`);
    note("The broker wants a password. Put it into .env as GX_PASSWORD.");
    keys.push('password: "${GX_PASSWORD}"');
  }
  say("sources:");
  [...portals.size ? portals : [undefined]].forEach((portal, i) =>
    say(
      `  - { id: gx${i ? i + 1 : ""}, type: venus-mqtt, ${keys.join(", ")}${
        portals.size > 1 ? `, portal: "${portal}"` : ""
      } }`,
    )
  );
}
