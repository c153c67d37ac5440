import { ANCHOR } from "../model/vessel.ts";
import { outputTypeOf } from "../outputs/config.ts";
import { descriptorOf } from "../sources/source_types.ts";
import type { Endpoint } from "../transport/endpoint.ts";
import { type Draft, items } from "./draft.ts";
import type { Complain } from "../fields/fields.ts";

export function isBoatConfig({ boat, sources }: Draft): boolean {
  return Boolean(boat ?? items(sources).some(([, source]) => descriptorOf(source)?.isMarine));
}

export function checkBoat(config: Draft, complain: Complain): void {
  for (const [i, source] of items(config.sources)) {
    if (source.id === ANCHOR && isBoatConfig(config)) {
      complain(["sources", i, "id"], "The anchor watch has this id. Choose another.");
    }
    const from = "connect" in source ? source.connect as Endpoint | undefined : undefined;
    for (const [n, output] of items(config.outputs)) {
      if (!from || output.type !== descriptorOf(source)?.readsOutput) continue;
      if (outputTypeOf(output)?.arrivesAt?.(output, from)) {
        complain(
          ["outputs", n],
          `"${source.id}" reads this port, so every sentence would go round for ever. Use another port.`,
        );
      }
    }
  }
}
