// A Bluetooth device as a byte stream: its notifications are the data, and writes go to one characteristic.
import { systemClock } from "../util/clock.ts";
import { takingTurns } from "../util/in_turn.ts";
import { sharedScan } from "./bluez.ts";
import { BluezDevice } from "./bluez_device.ts";
import { BLUEZ, CHARACTERISTIC, explainBluez, listObjects } from "./bluez_objects.ts";
import { type ByteStream, PortInUse, type Sharing, type StreamHandlers, TransportError } from "./byte_stream.ts";
import { DbusError } from "./dbus.ts";
import type { BleEndpoint, GattProfile } from "./endpoint.ts";
import { findChannel, type GattChannel } from "./gatt_characteristics.ts";

/** For each of hearing a device, connecting to it and learning its services. */
const PATIENCE = 15_000;
/** A crowded band often spoils the first packets of a link, and the next try then works. */
const CONNECT_TRIES = 3;
const MAX_WAITING_WRITES = 64;

const NOT_HEARD = "It is not heard. Is it in range, with the phone app closed, and the address right?";
const NO_LINK = "It does not take the connection. Is it in range, with the phone app closed?";
const LINK_LOST = "The Bluetooth connection was lost";

const ALONE: Sharing = { share: (_, signal, open) => open(signal) };

export interface GattOptions {
  sharing?: Sharing;
  patience?: number;
}

/** Rejects with a TransportError, and has let the device go by then. */
export async function openGatt(
  endpoint: BleEndpoint,
  profile: GattProfile,
  handlers: StreamHandlers,
  signal: AbortSignal,
  { sharing = ALONE, patience = PATIENCE }: GattOptions = {},
): Promise<ByteStream> {
  let link: GattLink | undefined;
  try {
    link = new GattLink(await BluezDevice.watch(endpoint), signal, patience);
    await link.connect(endpoint, sharing);
    return await link.subscribe(profile, handlers);
  } catch (error) {
    await link?.release();
    throw error instanceof TransportError ? error : new TransportError(explainBluez(error, "connect"));
  }
}

class GattLink {
  /** Whether there is a link, or an attempt at one, that is ours to end. */
  #isOurs = false;
  /** What BlueZ remembers of the device may be why it failed. */
  #isSuspect = false;

  constructor(private device: BluezDevice, private signal: AbortSignal, private patience: number) {}

  async connect({ adapter }: BleEndpoint, sharing: Sharing): Promise<void> {
    const { device } = this;
    if (device.properties?.Connected) return await this.#awaitServices();
    const attempt = new AbortController();
    try {
      // BlueZ connects only to what it has heard, and has a signal strength only for what this scan has heard.
      let scan = sharedScan(sharing, adapter, systemClock, attempt.signal);
      if (scan.adapterPath && scan.adapterPath !== device.adapter.path) {
        scan = sharedScan(sharing, device.adapter.path.split("/").at(-1), systemClock, attempt.signal);
      }
      const isHeard = await this.#until(() => device.properties?.RSSI !== undefined);
      if (!isHeard) throw new TransportError(scan.problem ?? NOT_HEARD);
      await this.#takeTurn(sharing, attempt.signal);
      await this.#link();
      await this.#awaitServices();
    } finally {
      attempt.abort();
    }
  }

  async subscribe(profile: GattProfile, handlers: StreamHandlers): Promise<ByteStream> {
    const { device } = this;
    const channel = findChannel(await listObjects(device.bus), device.path, profile);
    this.#checkLink();
    if (!channel) {
      this.#isSuspect = true;
      throw new TransportError("It lacks the Bluetooth service that this type reads. Are the type and address right?");
    }
    if (channel.isTaken) {
      this.#isOurs = false;
      throw new PortInUse("Another program on this machine is connected to it");
    }
    await this.#callOn(channel.notifyPath, "StartNotify").catch((error) => {
      this.#checkLink();
      throw new TransportError(explainRefusal(error, "subscribe"));
    });
    this.#checkLink();
    return this.#streamOn(channel, handlers);
  }

  /** Never rejects. */
  async release(): Promise<void> {
    const { device } = this;
    // This also calls off an attempt that is still under way.
    if (this.#isOurs) await device.call("Disconnect").catch(() => {});
    if (this.#isSuspect && !this.signal.aborted) await device.forget().catch(() => {});
    device.bus.close();
  }

  /** An adapter makes one connection at a time. The turn lasts until `ended` aborts. A stop ends the waiting. */
  async #takeTurn(sharing: Sharing, ended: AbortSignal): Promise<void> {
    let hasBegun = false;
    const over = new Promise((resolve) => ended.addEventListener("abort", resolve));
    sharing.share(`connecting ${this.device.adapter.path}`, ended, takingTurns)(() => {
      hasBegun = true;
      this.device.onChange();
      return over;
    });
    while (!await this.#until(() => hasBegun));
  }

  async #link(): Promise<void> {
    const { device } = this;
    for (let tries = 1;; tries++) {
      let outcome: true | Error | undefined;
      this.#isOurs = true;
      device.call("Connect", 4 * this.patience).then(() => outcome = true, (error) => outcome = error)
        .then(() => device.onChange());
      await this.#until(() => outcome);
      if (outcome === true || /AlreadyConnected/.test(outcome?.message ?? "")) {
        // A busy BlueZ may never signal that the device is connected.
        return await device.refresh();
      }
      const wasSpoilt = outcome instanceof DbusError && /abort/i.test(outcome.detail);
      if (wasSpoilt && tries < CONNECT_TRIES) continue;
      if (outcome && !/Failed|InProgress|UnknownObject|UnknownMethod/.test(outcome.message)) throw outcome;
      this.#isSuspect = true;
      throw new TransportError(NO_LINK);
    }
  }

  async #awaitServices(): Promise<void> {
    const { device } = this;
    this.#isOurs = true;
    this.#isSuspect = !await this.#until(() => !device.properties?.Connected || device.properties.ServicesResolved);
    if (this.#isSuspect) throw new TransportError("It connects, but does not list its services. Is the signal weak?");
    this.#checkLink();
  }

  #streamOn({ notifyPath, writePath, writeType, writeSize }: GattChannel, handlers: StreamHandlers): ByteStream {
    const { device } = this;
    const inOrder = takingTurns();
    let released: Promise<void> | undefined;
    let waiting = 0;
    const close = () => void (released ??= this.release());
    const lost = (reason: string) => {
      if (released) return;
      close();
      handlers.onClose(reason);
    };
    const send = (piece: Uint8Array) =>
      released ?? this.#callOn(writePath, "WriteValue", "aya{sv}", [[...piece], [["type", ["s", writeType]]]]);
    device.onValue = (path, bytes) => void (path === notifyPath && !released && handlers.onData(bytes));
    device.onChange = () => void (this.#whyUnlinked() && lost(this.#whyUnlinked()!));
    return {
      close,
      released: () => released ?? Promise.resolve(),
      write: (bytes) => {
        for (let at = 0; at < bytes.length; at += writeSize) {
          if (++waiting > MAX_WAITING_WRITES) return queueMicrotask(() => lost("It does not take what it is sent"));
          const piece = bytes.slice(at, at + writeSize);
          inOrder<unknown>(() => send(piece))
            .catch((error) => lost(this.#whyUnlinked() ?? explainRefusal(error, "write")))
            .finally(() => waiting--);
        }
      },
    };
  }

  #callOn(path: string, member: string, signature?: string, body?: unknown[]): Promise<unknown> {
    return this.device.bus.call({ destination: BLUEZ, path, interface: CHARACTERISTIC, member, signature, body });
  }

  #until(holds: () => unknown): Promise<boolean> {
    return this.device.until(holds, this.patience, this.signal);
  }

  #whyUnlinked(): string | undefined {
    return this.device.fault ?? (this.device.properties?.Connected ? undefined : LINK_LOST);
  }

  #checkLink(): void {
    const reason = this.#whyUnlinked();
    if (reason) throw new TransportError(reason);
  }
}

/** On a characteristic, it is the device that refuses, and not the bus. */
function explainRefusal(error: unknown, doing: string): string {
  if (!(error instanceof DbusError)) return explainBluez(error, doing);
  if (/NotAuthorized|NotPermitted/.test(error.message)) {
    return `It wants to be paired. Pair it with "bluetoothctl pair".`;
  }
  return /not connected/i.test(error.detail) ? LINK_LOST : explainBluez(error, doing);
}
