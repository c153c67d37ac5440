import type { DataBus } from "../bus/data_bus.ts";
import type { Alarm, AlarmEvent } from "../model/alarm.ts";
import type { Obey } from "../model/command.ts";
import type { DeviceInfo } from "../model/device.ts";
import type { Notice } from "../model/health.ts";
import { countValues, MAX_AHEAD, type Reading } from "../model/reading.ts";
import type { Store } from "../store/store.ts";
import { InputError, messageOf } from "../util/errors.ts";
import type { Answer } from "./frames.ts";
import { type Order, Reply } from "./protocol.ts";

/** What a display's session needs of the site that it feeds. */
export interface RemoteSite {
  id: string;
  bus: DataBus;
  store: Store;
  /** The connection that feeds it now. */
  source?: { instance: string; replace(): void; order(order: Order): void; obey?: Obey };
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

/** Stores what can be stored of a delivery, and says what could not. `devices` are described first. */
export async function storeDelivery(
  store: Store,
  devices: DeviceInfo[],
  readings: Reading[],
  now: number,
): Promise<Omit<Answer, "time">> {
  let kept = readings.filter(({ time }) => time <= now + MAX_AHEAD);
  let reason = kept.length < readings.length ? "their time is in the future" : undefined;
  try {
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
    ? { outcome: Reply.REFUSED, refused: countValues(readings) - countValues(kept), reason }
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
