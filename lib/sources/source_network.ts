import type { Network } from "../transport/connect.ts";
import { takingTurns } from "../util/in_turn.ts";
import { followingCable } from "./cables.ts";
import type { SourceContext } from "./source.ts";

/** The network as one source of a site uses it: it keeps to its cable, and takes its turn to connect by Bluetooth. */
export function networkFor(source: string, context: SourceContext): Network {
  return (endpoint, serial) => async (handlers, signal) => {
    if (endpoint.kind !== "ble") return await followingCable(source, context)(endpoint, serial)(handlers, signal);
    const attempt = new AbortController();
    try {
      const inTurn = context.pool?.share("bluetooth turns", attempt.signal, takingTurns);
      return await context.network(endpoint, serial, inTurn)(handlers, signal);
    } finally {
      attempt.abort();
    }
  };
}
