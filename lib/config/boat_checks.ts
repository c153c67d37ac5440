import { ANCHOR } from "../model/vessel.ts";
import { MARINE_TYPES } from "../sources/marine/config.ts";
import type { Endpoint } from "../transport/endpoint.ts";
import { type Draft, items } from "./draft.ts";
import type { Complain } from "../fields/fields.ts";

export function isBoatConfig({ boat, sources }: Draft): boolean {
  return Boolean(boat ?? items(sources).some(([, { type }]) => MARINE_TYPES.includes(type)));
}

const isHere = (host: string) => /^(127\.|localhost$|::1?$|0\.0\.0\.0$)/.test(host);

export function checkBoat(config: Draft, complain: Complain): void {
  for (const [i, source] of items(config.sources)) {
    if (source.id === ANCHOR && isBoatConfig(config)) {
      complain(["sources", i, "id"], "The anchor watch has this id. Choose another.");
    }
    const from = source.type === "nmea0183" ? source.connect as Endpoint | undefined : undefined;
    for (const [n, output] of items(config.outputs)) {
      if (output.type !== "nmea0183" || from?.kind !== "network") continue;
      const to = from.scheme === "udp" ? output.send_to : output.listen;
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
