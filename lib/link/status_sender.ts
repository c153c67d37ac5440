import type { DataBus } from "../bus/data_bus.ts";
import type { Channel } from "./channel.ts";
import type { Status } from "./protocol.ts";

/** Keeps the display told of devices and of the source's own state, sending only what changed. */
export class StatusSender {
  #sent = new Map<string, string>();

  /** `batch` is the pace at which values leave, if they are batched: no device can look quicker than that. */
  constructor(private channel: Channel, private bus: DataBus, private batch = 0) {}

  sendDevices(): void {
    const devices = this.bus.devices().map((device) => ({
      ...device,
      interval: Math.max(device.interval ?? 0, this.batch) || undefined,
    }))
      .filter((device) => this.#changed(`device ${device.id}`, device));
    // In parts, to stay within the size of a frame.
    while (devices.length) this.channel.send(JSON.stringify({ type: "devices", devices: devices.splice(0, 10) }));
  }

  sendStatus(own: Omit<Status, "type" | "conditions">): void {
    this.sendDevices();
    const conditions = Object.entries(this.bus.conditions()).filter(([id, condition]) =>
      this.#changed(`condition ${id}`, condition)
    );
    const changes: [string, unknown][] = Object.entries(own).filter(([key, value]) => this.#changed(key, value));
    if (conditions.length) changes.push(["conditions", Object.fromEntries(conditions)]);
    if (changes.length) this.channel.send(JSON.stringify({ type: "status", ...Object.fromEntries(changes) }));
  }

  #changed(key: string, value: unknown): boolean {
    const text = JSON.stringify(value);
    return text !== this.#sent.get(key) && Boolean(this.#sent.set(key, text));
  }
}
