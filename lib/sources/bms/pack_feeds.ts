import { formatEndpoint } from "../../transport/endpoint.ts";
import { DeviceFeed } from "../device_feed.ts";
import type { SourceContext } from "../source.ts";
import type { BmsConfig } from "./config.ts";
import { PackNames } from "./pack_names.ts";
import { PACK_UNITS, type Values } from "./pack_values.ts";

/** The devices of one source. Those that were there before are described at once, so that totals miss them. */
export class PackFeeds {
  readonly names: PackNames;
  #feeds = new Map<string, DeviceFeed>();

  constructor(private config: BmsConfig, private interval: number, private context: SourceContext) {
    this.names = new PackNames(config.id, context.identities);
    const addresses = config.addresses ?? this.names.addresses;
    for (const address of addresses.length ? addresses : [undefined]) this.of(address);
  }

  get all(): DeviceFeed[] {
    return [...this.#feeds.values()];
  }

  /** Undefined for a pack that the config leaves out, or one too many. */
  of(address: number | undefined): DeviceFeed | undefined {
    const { id, name, connect, addresses } = this.config;
    if (addresses && !addresses.includes(address ??= addresses[0])) return undefined;
    const device = this.names.of(address);
    if (device === undefined) return undefined;
    const feed = this.#feeds.getOrInsertComputed(device, () =>
      new DeviceFeed({
        id: device,
        name: name && name + device.slice(id.length).replace("_", " "),
        kind: "battery",
        address: formatEndpoint(connect),
        interval: this.interval,
        // A round takes as long as the packs do, and another master asks at its own pace.
        irregular: true,
      }, this.context));
    if (address !== undefined) feed.update({ address: `${formatEndpoint(connect)}, address ${address}` });
    return feed;
  }
}

export function publishPack(feed: DeviceFeed, { values, warning }: { values: Values; warning?: string }): void {
  feed.publish({ kind: "battery", values, units: PACK_UNITS }, warning);
}
