import { parseBrokerAddress } from "../../transport/broker_fields.ts";
import { type Broker, formatBroker } from "../../transport/broker.ts";
import { TransportError } from "../../transport/byte_stream.ts";
import { connectBroker, fingerprintOf } from "../../transport/mqtt.ts";
import { sleep } from "../../util/clock.ts";
import { scanFailure, type Scanner } from "../scanner.ts";

const MAX_PORTALS = 100;

/** Finds each GX on a broker, with the broker's certificate pinned where it has TLS. */
export const venusScanner: Scanner = {
  async ask(address, _, { clock, signal, note }) {
    // No login is sent, since the certificate has not been approved yet.
    const broker: Broker = { ...parseBrokerAddress(address), username: undefined, password: undefined, verify: false };
    const portals = new Set<string>();
    const keys: Record<string, string> = { connect: formatBroker(broker) };
    try {
      if (broker.tls) keys.fingerprint = await fingerprintOf(broker);
      const connection = await connectBroker(broker, ({ topic }) => {
        const portal = /^N\/([\w-]{1,64})\//.exec(topic)?.[1];
        if (portal && portals.size < MAX_PORTALS) portals.add(portal);
      }, signal);
      await connection.subscribe(["N/+/system/0/Serial"]).then(() => sleep(clock, 1000, signal))
        .finally(connection.close);
      if (!portals.size) {
        note(`The broker answers, and no GX is on it. For other devices, use "type: mqtt" with these keys.`);
      }
    } catch (error) {
      if (!(error instanceof TransportError)) throw error;
      if (!/password/.test(error.message)) throw scanFailure(formatBroker(broker), error);
      note("The broker wants a password. Put it into .env as GX_PASSWORD.");
      keys.password = "${GX_PASSWORD}";
    }
    return {
      found: [...portals.size ? portals : [undefined]].map((portal, i) => ({
        title: portal ? `Victron GX ${portal}` : "A broker that may be a Victron GX",
        source: { id: `gx${i ? i + 1 : ""}`, type: "venus-mqtt", ...keys, ...portals.size > 1 && { portal } },
        isPlain: true,
        ...!portal && !keys.password && { isGuess: true },
      })),
    };
  },
};
