import { TransportError } from "../../transport/byte_stream.ts";
import { formatEndpoint } from "../../transport/endpoint.ts";
import { onEveryBeat } from "../../util/clock.ts";
import { SECOND } from "../../util/duration.ts";
import { eachSource, type RunSources } from "../source.ts";
import { CHIA_QUANTITIES, type ChiaConfig } from "./config.ts";
import { decodeChia } from "./decode.ts";
import { callNode, readIdentity } from "./rpc.ts";

const UNVERIFIED = "The node's identity is not checked. Copy private_ca.crt to the certificates folder";

export const runChia: RunSources<ChiaConfig> = eachSource((config, { sink, clock, signal, tap }) => {
  const { id, name = id, connect, certificates, interval = 5 * SECOND } = config;
  const quantities = Object.fromEntries(
    CHIA_QUANTITIES.map((quantity) => [quantity, { unit: quantity === "sync_progress" ? "%" : "" }]),
  );
  sink.describe({ id, name, kind: "chia", interval, address: formatEndpoint(connect), quantities });
  return onEveryBeat(clock, interval, signal, async () => {
    try {
      // Each time, so that files which are put in place later need no restart.
      const identity = readIdentity(certificates);
      const call = async (method: string) => {
        tap?.("out", () => method);
        const answer = await callNode(connect, identity, method, signal);
        tap?.("in", () => JSON.stringify(answer));
        return answer;
      };
      const values = decodeChia(await call("get_blockchain_state"), await call("get_connections"));
      if (!values) throw new TransportError("It does not tell its state. Is that the full node's RPC port?");
      sink.publish({ device: id, time: clock.now(), values }, identity.ca === undefined ? UNVERIFIED : undefined);
    } catch (error) {
      if (!signal.aborted) sink.fail(id, error instanceof TransportError ? error.message : "It cannot be read");
    }
  });
});
