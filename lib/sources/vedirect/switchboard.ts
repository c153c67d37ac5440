import type { Value } from "../../model/reading.ts";
import { formatEndpoint } from "../../transport/endpoint.ts";
import { type Decoded, DeviceFeed } from "../device_feed.ts";
import type { Identities } from "../identities.ts";
import type { Write } from "../port.ts";
import type { SourceContext } from "../source.ts";
import { productName } from "../victron/words.ts";
import type { VeDirectConfig } from "./config.ts";
import type { Speaker } from "./decoder.ts";
import type { HexRegister } from "./hex.ts";
import { Owners } from "./owners.ts";

/** An open cable, through which a device can be set. */
export interface OpenCable {
  /** The device that is known to be on it now. */
  readonly owner: string | undefined;
  set(write: Write, register: HexRegister): Promise<Value>;
}

interface Member {
  config: VeDirectConfig;
  context: SourceContext;
  /** Its own device's feed, and those of strangers on its cable. */
  feeds: Map<string, DeviceFeed>;
  /** The device that is on its cable now. */
  carries?: string;
  conversation?: OpenCable;
}

/** Joins the site's VE.Direct cables to the devices that are on them. Normally each carries its source's own. */
export class Switchboard {
  readonly owners: Owners;
  #members = new Map<string, Member>();

  constructor(identities: Identities) {
    this.owners = new Owners(identities);
  }

  /** Returns a function that leaves. */
  join(config: VeDirectConfig, context: SourceContext): () => void {
    const { id, name, kind, connect } = config;
    const feed = new DeviceFeed({ id, name, kind, address: formatEndpoint(connect) }, context);
    this.#members.set(id, { config, context, feeds: new Map([[id, feed]]) });
    const remove = this.owners.add(config);
    return () => {
      remove();
      this.#members.delete(id);
    };
  }

  open(port: string, conversation: OpenCable): void {
    this.#members.get(port)!.conversation = conversation;
  }

  conversationWith(device: string): OpenCable | undefined {
    return this.#members.values().find(({ conversation }) => conversation?.owner === device)?.conversation;
  }

  configOf(device: string): VeDirectConfig | undefined {
    return this.#members.get(device)?.config;
  }

  /** Takes note of who is talking on a source's cable, and gives its device id, if that can be told. */
  connect(port: string, speaker: Speaker, confirmed: boolean): string | undefined {
    const member = this.#members.get(port)!;
    const device = this.owners.find(port, speaker, confirmed);
    if (!device && !confirmed) return undefined;
    const before = member.carries;
    member.carries = device;
    if (before && before !== device) this.#down(before, member, "Another device is on its cable");
    if (device !== port) {
      const advice = this.#members.has(device!) ? "" : ` If it is a replacement, set "serial" to its number.`;
      const which = device
        ? `another device, which is recorded as ${device}`
        : "a device that cannot be told from others";
      this.#down(port, member, `Its cable leads to ${which}.${advice}`);
    }
    const about = [speaker.product && productName(speaker.product), speaker.serial].filter(Boolean).join(" ");
    const address = `${formatEndpoint(member.config.connect)}${about && ` (${about})`}`;
    if (device) this.#feed(device, member).update({ address });
    return device;
  }

  publish(port: string, device: string, decoded: Decoded, warning?: string): void {
    const swapped = device !== port && this.#members.has(device) ? `It is on the cable of "${port}"` : undefined;
    this.#feed(device, this.#members.get(port)!).publish(decoded, warning ?? swapped);
  }

  /** Reports that nothing comes through a source's cable. */
  hangUp(port: string, reason: string): void {
    const member = this.#members.get(port)!;
    const { carries } = member;
    member.carries = undefined;
    for (const device of new Set([port, carries ?? port])) this.#down(device, member, reason);
  }

  /** Unless another cable has it. */
  #down(device: string, through: Member, reason: string): void {
    if (!this.#members.values().some(({ carries }) => carries === device)) this.#feed(device, through).down(reason);
  }

  #feed(device: string, through: Member): DeviceFeed {
    const holder = this.#members.values().find(({ feeds }) => feeds.has(device)) ?? through;
    return holder.feeds.getOrInsertComputed(device, () => new DeviceFeed({ id: device }, holder.context));
  }
}
