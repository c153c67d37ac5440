import type { DeviceInfo } from "../../model/device.ts";
import type { Reading, Value } from "../../model/reading.ts";
import type { TrialAnswer, TriedDevice } from "../../model/setup_help.ts";
import type { Sink } from "../../sources/source.ts";
import type { Clock } from "../../util/clock.ts";
import { formatDuration } from "../../util/duration.ts";
import { asSentence } from "../../util/words.ts";
import { withoutTerminal } from "./no_terminal.ts";

/** After the first values: for devices that may yet be found, and for those that are known and have not spoken. */
const [WAIT_FOR_UNKNOWN, WAIT_FOR_KNOWN] = [1100, 3000];
/** One missed poll proves nothing. A second does, and so does this long without a reading. */
const SECOND_CHANCE = 4000;
/** What a loose plug makes. */
const STRAY_BYTES = 100;
/** A reason that only says how far a source has come. */
const IS_PENDING = /\bWaiting\b|\byet\b/;

interface Tried {
  info: DeviceInfo;
  values: Map<string, Value>;
  reason?: string;
  /** When its reason counts as sure. */
  sureAt?: number;
}

/** Takes what a source on trial tells, and knows when that is enough. */
export class TrialSink implements Sink {
  #devices = new Map<string, Tried>();
  #firstValues?: number;
  #bytes = 0;

  constructor(private clock: Clock, private findsDevices: boolean) {}

  heard(bytes: number): void {
    this.#bytes += bytes;
  }

  describe(info: DeviceInfo): void {
    this.#devices.getOrInsert(info.id, { info, values: new Map() }).info = info;
  }

  publish({ device: id, values }: Reading, warning?: string): void {
    const device = this.#devices.get(id);
    if (!device) return;
    for (const [quantity, value] of Object.entries(values)) {
      if (value === null) device.values.delete(quantity);
      else device.values.set(quantity, value);
    }
    if (!device.values.size) return this.fail(id, warning ?? "It answers, but has no values");
    device.reason = warning;
    this.#firstValues ??= this.clock.monotonic();
  }

  fail(id: string, reason: string, certain = false): void {
    const device = this.#devices.get(id);
    if (!device) return;
    const wait = certain || device.sureAt !== undefined ? 0 : SECOND_CHANCE;
    device.reason = reason;
    device.sureAt = IS_PENDING.test(reason) ? undefined : this.clock.monotonic() + wait;
  }

  retire(id: string): void {
    this.#devices.delete(id);
  }

  get isDecided(): boolean {
    const now = this.clock.monotonic();
    const allHaveTold = this.#devices.values().every(({ values, sureAt = Infinity }) => values.size || now >= sureAt);
    if (this.#firstValues === undefined) return allHaveTold && this.#devices.size > 0;
    return now - this.#firstValues >= (!allHaveTold ? WAIT_FOR_KNOWN : this.findsDevices ? WAIT_FOR_UNKNOWN : 0);
  }

  /** `waited` is how long it had. `whySilent` is what its protocol makes of hearing nothing. */
  answer(waited: number, whySilent?: string): TrialAnswer {
    const devices = [...this.#devices.values()].map(({ info: { id, name, kind, quantities }, values, reason }) => ({
      id,
      name,
      kind,
      reason: reason && asSentence(withoutTerminal(reason)),
      values: Object.fromEntries(
        [...values].map(([quantity, value]) => [quantity, { value, unit: quantities[quantity]?.unit ?? "" }]),
      ),
    } satisfies TriedDevice));
    if (this.#devices.values().some(({ values }) => values.size)) return { devices };
    const silence = this.#bytes > STRAY_BYTES
      ? "Bytes arrive, but they give no values. Are the type and the speed right?"
      : whySilent ??
        `No answer within ${formatDuration(waited)}. Check that it is switched on and in reach, and that ` +
          "the type and the address are right. A device that sends seldom may work all the same.";
    return { devices, problem: devices.find(({ reason }) => reason)?.reason ?? silence };
  }
}
