import { changesScale, type DeviceInfo, type QuantityInfo } from "../../model/device.ts";
import { MAX_METRICS_PER_SITE, type Reading, splitMetric } from "../../model/reading.ts";
import type { Store } from "../../store/store.ts";
import type { Clock } from "../../util/clock.ts";
import { HOUR } from "../../util/duration.ts";
import { messageOf } from "../../util/errors.ts";
import type { Answer } from "../frames.ts";
import { Close, LinkError, Reply } from "../protocol.ts";
import { type RemoteSite, storeDelivery } from "../remote_site.ts";
import { filterByStored } from "../stored_values.ts";
import type { Forgotten } from "./forgotten.ts";
import { countBySlot, digestsOf, metricsOf, readHour } from "./inventory.ts";
import {
  type Findings,
  HOUR_SECONDS,
  type Offer,
  type Question,
  SLOT_SECONDS,
  SLOTS,
  type Survey,
} from "./messages.ts";

/** A name for each time that a history is opened. It may have lost something in between. */
const runs = new WeakMap<Store, string>();

/** The display's side of a refill, on one connection. It adds seconds that are missing, and never changes one. */
export class RefillReceiver {
  /** As the site's own history has them. */
  #devices = new Map<string, DeviceInfo>();
  #offered?: string;
  #answering = false;
  #forgotten?: Forgotten[];

  constructor(private site: RemoteSite, private clock: Clock) {}

  /** The offer, if the source does not have it as it now stands. There is none while history is being recovered. */
  newOffer(): Offer | undefined {
    const { store } = this.site;
    const { damage, victoria } = store.status();
    if (damage?.recovering || victoria?.fetchFrom !== undefined) return undefined;
    const offer: Offer = {
      type: "refill",
      run: runs.getOrInsertComputed(store, () => crypto.randomUUID().slice(0, 8)),
      damaged: damage && Math.floor(damage.time / 1000),
      from: this.#prunedBefore(),
    };
    const [before, text] = [this.#offered, JSON.stringify(offer)];
    this.#offered = text;
    return text === before ? undefined : offer;
  }

  describe(devices: DeviceInfo[]): void {
    for (const device of devices) this.#devices.set(device.id, device);
    const metrics = this.#devices.values().reduce((sum, device) => sum + Math.max(1, metricsOf(device).length), 0);
    if (metrics > MAX_METRICS_PER_SITE) throw new LinkError(Close.MALFORMED, "The site's history has too many metrics");
  }

  async answer(question: Question): Promise<Findings> {
    if (this.#answering) throw new LinkError(Close.TOO_FAST, "A question came before the last one was answered");
    this.#answering = true;
    const { id } = question;
    const unreadable = () => undefined;
    const findings: Findings = question.type === "tally"
      ? { type: "tallied", id, digests: await digestsOf(this.site.store, question).catch(unreadable) }
      : { type: "surveyed", id, counts: await this.#survey(question).catch(unreadable) };
    this.#answering = false;
    return findings;
  }

  async fill(readings: Reading[]): Promise<Omit<Answer, "time">> {
    if (new Set(readings.map(({ time }) => Math.floor(time / HOUR))).size > 1) {
      throw new LinkError(Close.MALFORMED, "A fill holds more than one hour");
    }
    const { store } = this.site;
    try {
      const known = await store.devices();
      const closedOf = this.#closedRanges(known);
      const open = readings.map(({ device, time, values }) => {
        const isOpen = (quantity: string) =>
          !closedOf(`${device}.${quantity}`).some(({ from, to }) => time >= from * 1000 && time < to * 1000);
        return { device, time, values: Object.fromEntries(Object.entries(values).filter(([name]) => isOpen(name))) };
      });
      const missing = await filterByStored(store, open, (_, stored) => stored === undefined);
      return await storeDelivery(store, this.#undescribed(missing, known), missing, this.clock.now());
    } catch (error) {
      return { outcome: Reply.LATER, reason: messageOf(error) };
    }
  }

  async #survey({ start, until, metrics }: Survey): Promise<number[][]> {
    const { store } = this.site;
    const known = await store.devices();
    const closedOf = this.#closedRanges(known);
    const aliasesOf = await this.#aliases(known, start, metrics);
    const held = new Map<string, number[]>();
    for await (const some of readHour(store, [...new Set([...metrics, ...metrics.flatMap(aliasesOf)])], start, until)) {
      for (const [metric, { seconds }] of some) held.set(metric, countBySlot(seconds));
    }
    return metrics.map((metric) => {
      const counts = Array.from({ length: SLOTS }, (_, slot) => {
        const begins = start + slot * SLOT_SECONDS;
        const isFull = closedOf(metric).some(({ from, to }) => from <= begins && begins + SLOT_SECONDS <= to) ||
          aliasesOf(metric).some((alias) => held.get(alias)![slot]);
        return isFull ? SLOT_SECONDS : held.get(metric)![slot];
      });
      return counts.slice(0, counts.findLastIndex(Boolean) + 1);
    });
  }

  /**
   * A device that was renamed at one end only is here under its other id, and would count twice if it were filled in.
   * It shows as one that the site lacks in the hour, of the same kind and with the same quantities.
   */
  async #aliases(known: DeviceInfo[], start: number, metrics: string[]): Promise<(metric: string) => string[]> {
    const atSite = new Set(metrics.map((metric) => splitMetric(metric)[0]));
    const here = await this.site.store.hoursHeld(start, start + HOUR_SECONDS);
    const onlyHere = known.filter(({ id }) => here.has(id) && !atSite.has(id));
    return (metric) => {
      const [id, quantity] = splitMetric(metric);
      const device = this.#devices.get(id);
      return onlyHere.filter((other) => device && isAlike(device, other)).map((other) => `${other.id}.${quantity}`);
    };
  }

  /** Gives for each metric the ranges that are not to be filled. */
  #closedRanges(known: DeviceInfo[]): (metric: string) => Forgotten[] {
    const forgotten = this.#forgotten ??= this.site.forgotten?.() ?? [];
    const [here, atSite] = [known, [...this.#devices.values()]].map(infoByMetric);
    const [earlier, pruned] = [this.site.machines?.earlier, this.#prunedBefore()];
    const ranges = new Map<string, Forgotten[]>();
    return (metric) =>
      ranges.getOrInsertComputed(metric, () => {
        const info = atSite.get(metric);
        if (!info) return [{ from: 0, to: Infinity }];
        const ofEarlierMachine = (earlier?.get(splitMetric(metric)[0]) ?? -1000) / 1000 + 1;
        return [
          { from: 0, to: Math.max(pruned, ofEarlierMachine) },
          ...whereUnitsDiffer(info, here.get(metric) ?? info),
          ...forgotten.filter(({ metrics }) => metrics?.includes(metric) ?? true),
        ];
      });
  }

  /** Descriptions of the readings' metrics that history does not know yet. What it knows stays as it is. */
  #undescribed(readings: Reading[], known: DeviceInfo[]): DeviceInfo[] {
    return [...new Set(readings.map(({ device }) => device))].flatMap((id) => {
      const [atSite, here] = [this.#devices.get(id)!, known.find((device) => device.id === id)];
      const added = Object.entries(atSite.quantities).filter(([name]) => !Object.hasOwn(here?.quantities ?? {}, name));
      return added.length ? { ...here ?? atSite, quantities: Object.fromEntries(added) } : [];
    });
  }

  #prunedBefore(): number {
    return Math.floor((this.site.store.status().pruned?.before ?? 0) / 1000);
  }
}

function infoByMetric(devices: DeviceInfo[]): Map<string, QuantityInfo> {
  return new Map(
    devices.flatMap(({ id, quantities }) => Object.entries(quantities).map(([name, info]) => [`${id}.${name}`, info])),
  );
}

/** The ranges in which the same number means one thing in one history, and another in the other. */
function whereUnitsDiffer(atSite: QuantityInfo, here: QuantityInfo): Forgotten[] {
  const changes = [atSite, here].flatMap(({ earlier = [] }) => earlier.map(({ until }) => until)).sort((x, y) => x - y);
  return [0, ...changes].map((from, i) => ({ from, to: changes[i] ?? Infinity })).filter(({ from }) => {
    const [ofA, ofB] = [atSite, here].map((info) => info.earlier?.find(({ until }) => from < until) ?? info);
    // A backlog can reach the display before its metrics have been described, and then has no unit there yet.
    return (Boolean(ofB.unit) && ofA.unit !== ofB.unit) || changesScale(ofA, ofB);
  });
}

/** Under one id it may have gained quantities since. */
function isAlike(a: DeviceInfo, b: DeviceInfo): boolean {
  const [ofA, ofB] = [a, b].map(({ quantities }) => new Set(Object.keys(quantities)));
  return a.kind === b.kind && (ofA.isSubsetOf(ofB) || ofB.isSubsetOf(ofA));
}
