import type { DataBus } from "../bus/data_bus.ts";
import type { Alarm, AlarmEvent } from "../model/alarm.ts";
import type { Obey } from "../model/command.ts";
import type { DeviceInfo } from "../model/device.ts";
import type { Notice } from "../model/health.ts";
import { countValues, MAX_AHEAD, type Reading } from "../model/reading.ts";
import type { Store } from "../store/store.ts";
import { InputError, messageOf } from "../util/errors.ts";
import type { Answer } from "./frames.ts";
import type { MachineRegister } from "./machine/machine_register.ts";
import { type Order, Reply } from "./protocol.ts";
import type { Forgotten } from "./refill/forgotten.ts";
import { filterByStored } from "./stored_values.ts";

/** What a display's session needs of the site that it feeds. */
export interface RemoteSite {
  id: string;
  bus: DataBus;
  store: Store;
  /** The connection that feeds it now. */
  source?: { instance: string; replace(): void; order(order: Order): void; obey?: Obey };
  /** Present once a source has asked to feed it. */
  machines?: MachineRegister;
  /** What the owner has deleted from its history, which a refill must not bring back. */
  forgotten?(): Forgotten[];
  /** What its source last had to say. */
  sourceNotices: Notice[];
  alarms: {
    mirror: {
      take(alarms?: Alarm[], events?: AlarmEvent[]): void;
      /** Acknowledgements that the source has to be told of. */
      pending: readonly { alarm: string; since: number }[];
    };
    show(): void;
  };
}

/**
 * Stores what can be stored of a delivery, and says what could not. `devices` are described first. Up to its time in
 * `earlier`, a device's history is another machine's.
 */
export async function storeDelivery(
  store: Store,
  devices: DeviceInfo[],
  readings: Reading[],
  now: number,
  earlier: ReadonlyMap<string, number> = new Map(),
): Promise<Omit<Answer, "time">> {
  let kept = readings.filter(({ time }) => time <= now + MAX_AHEAD);
  let reason = kept.length < readings.length ? "their time is in the future" : undefined;
  let repeated = 0;
  try {
    const isEarlier = ({ device, time }: Reading) => time < (earlier.get(device) ?? -Infinity) + 1000;
    const overlap = kept.filter(isEarlier);
    if (overlap.length) {
      kept = kept.filter((reading) => !isEarlier(reading));
      // A card that has moved to a new machine sends its last readings again, and those are no loss.
      repeated = countValues(await filterByStored(store, overlap, (value, stored) => value === stored));
      if (repeated < countValues(overlap)) reason = "they are from a time when another machine sent for this site";
    }
    // A site at its limit of metrics keeps those that it has.
    if (devices.length) await store.describe(devices, true).catch(ignoreInputError);
    await store.write(kept).catch(async (error) => {
      ignoreInputError(error);
      reason = "the site has too many metrics";
      await store.write(kept = onlyKnown(kept, await store.devices()));
    });
  } catch (error) {
    return { outcome: Reply.LATER, reason: messageOf(error) };
  }
  return reason
    ? { outcome: Reply.REFUSED, refused: countValues(readings) - countValues(kept) - repeated, reason }
    : { outcome: Reply.STORED };
}

function ignoreInputError(error: unknown): void {
  if (!(error instanceof InputError)) throw error;
}

function onlyKnown(readings: Reading[], devices: DeviceInfo[]): Reading[] {
  const known = new Map(devices.map(({ id, quantities }) => [id, quantities]));
  return readings.map((reading) => {
    const values = Object.entries(reading.values).filter(([quantity]) =>
      Object.hasOwn(known.get(reading.device) ?? {}, quantity)
    );
    return { ...reading, values: Object.fromEntries(values) };
  });
}
