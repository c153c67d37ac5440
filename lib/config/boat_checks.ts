import { ANCHOR } from "../model/vessel.ts";
import { descriptorOf } from "../sources/source_types.ts";
import type { Endpoint } from "../transport/endpoint.ts";
import { type Draft, items } from "./draft.ts";
import type { Complain } from "../fields/fields.ts";

export function isBoatConfig({ boat, sources }: Draft): boolean {
  return Boolean(boat ?? items(sources).some(([, source]) => descriptorOf(source)?.isMarine));
}

const isHere = (host: string) => /^(127\.|localhost$|::1?$|0\.0\.0\.0$)/.test(host);

export function checkBoat(config: Draft, complain: Complain): void {
  for (const [i, source] of items(config.sources)) {
    if (source.id === ANCHOR && isBoatConfig(config)) {
      complain(["sources", i, "id"], "The anchor watch has this id. Choose another.");
    }
    const from = "connect" in source ? source.connect as Endpoint | undefined : undefined;
    for (const [n, output] of items(config.outputs)) {
      if (output.type !== descriptorOf(source)?.readsOutput || from?.kind !== "network") continue;
      const { send_to, listen } = output as Partial<Record<"send_to" | "listen", { host: string; port: number }>>;
      const to = from.scheme === "udp" ? send_to : listen;
      // A broadcast comes back to its sender too.
      const comesBack = to && (from.scheme === "udp" ? isHere(to.host) || to.host.endsWith(".255") : isHere(from.host));
      if (comesBack && to.port === from.port) {
        complain(
          ["outputs", n],
          `"${source.id}" reads this port, so every sentence would go round for ever. Use another port.`,
        );
      }
    }
  }
}
