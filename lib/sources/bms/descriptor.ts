// The part of a descriptor that is the same for every make.
import { furtherPackOrigin, packOrigin } from "../bank_field.ts";
import type { Offer, SourceType } from "../descriptor.ts";
import type { BmsConfig } from "./config.ts";
import type { BmsProtocol } from "./protocol.ts";

type Shared<Config extends BmsConfig> = Omit<
  SourceType<Config>,
  "type" | "title" | "reads" | "manual" | "devices" | "schema"
>;

/** How many cells and sensors there are shows only when the pack speaks. */
export const PACK_OFFER: Offer = { quantities: ["voltage", "current", "power", "soc", "temperature"], complete: false };

export function bmsDescriptor<Config extends BmsConfig>(
  load: () => Promise<BmsProtocol<Config>>,
  has: { cable: boolean; severalPacks?: boolean },
): Shared<Config> {
  const isFurther = (source: Config, device: string) =>
    has.severalPacks && device.startsWith(source.id) && furtherPackOrigin(device, source);
  return {
    load: async () => (await import("./source.ts")).bmsRunner(await load()),
    recordsAs: "hex",
    capture: { load: async () => (await import("./capture.ts")).bmsReader(await load()) },
    scan: {
      load: async () => (await import("./scanner.ts")).bmsScanner(await load()),
      ...has.cable && { schemes: ["tcp"], asksOnSerial: true },
    },
    offer: (source, device) => device === source.id || isFurther(source, device) ? PACK_OFFER : undefined,
    origin: packOrigin,
    ...has.severalPacks && { findsDevices: true, originOfFound: furtherPackOrigin },
  };
}
