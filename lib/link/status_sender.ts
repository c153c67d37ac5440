import type { DataBus } from "../bus/data_bus.ts";
import type { PrivacyTerms } from "../model/privacy/privacy.ts";
import type { Channel } from "./channel.ts";
import type { Status } from "./protocol.ts";

/** Keeps the display told of devices and of the source's own state, sending only what changed. */
export class StatusSender {
  #sent = new Map<string, string>();
  #described = new Set<string>();
  #terms?: PrivacyTerms;

  /** `batch` is the pace at which values leave, if they are batched: no device can look quicker than that. */
  constructor(private channel: Channel, private bus: DataBus, private batch = 0) {}

  sendDevices(): void {
    // Ahead of any value that they hide.
    const { terms } = this.bus.privacy;
    if (terms !== this.#terms) this.channel.send(JSON.stringify({ type: "privacy", ...this.#terms = terms }));
    const devices = this.bus.devices().map((device) => ({
      ...device,
      interval: Math.max(device.interval ?? 0, this.batch) || undefined,
      irregular: device.irregular ?? (this.batch && !device.interval ? true : undefined),
    }))
      .filter((device) => this.#changed(`device ${device.id}`, device));
    for (const { id } of devices) this.#described.add(id);
    // In parts, to stay within the size of a frame.
    while (devices.length) this.channel.send(JSON.stringify({ type: "devices", devices: devices.splice(0, 10) }));
  }

  sendStatus(own: Omit<Status, "type" | "conditions" | "retired">): void {
    this.sendDevices();
    const conditions = Object.entries(this.bus.conditions()).filter(([id, condition]) =>
      this.#changed(`condition ${id}`, condition)
    );
    const changes: [string, unknown][] = Object.entries(own).filter(([key, value]) => this.#changed(key, value));
    if (conditions.length) changes.push(["conditions", Object.fromEntries(conditions)]);
    const retired = [...this.#described.difference(new Set(this.bus.devices().map(({ id }) => id)))];
    if (retired.length) changes.push(["retired", retired]);
    for (const id of retired) {
      this.#described.delete(id);
      for (const kind of ["device", "condition"]) this.#sent.delete(`${kind} ${id}`);
    }
    if (changes.length) this.channel.send(JSON.stringify({ type: "status", ...Object.fromEntries(changes) }));
  }

  #changed(key: string, value: unknown): boolean {
    const text = JSON.stringify(value);
    return text !== this.#sent.get(key) && Boolean(this.#sent.set(key, text));
  }
}
