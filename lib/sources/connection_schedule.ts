// When a source connects again, and which of its faults are worth reporting.
import type { Endpoint } from "../transport/endpoint.ts";

const RETRY_AFTER = 1000;
/** Each try at a Bluetooth device keeps the adapter from the others, and the phone app from that device. */
const LONGEST_BLUETOOTH_RETRY = 30_000;

export class ConnectionSchedule {
  #failures = 0;
  #lastVisit = -Infinity;

  /** With `visit`, the source lets go after each reading, and comes back that many milliseconds later. */
  constructor(private kind: Endpoint["kind"], private visit?: number) {}

  /** Something valid has arrived. */
  heard(): void {
    if (!this.visit) this.#failures = 0;
  }

  visited(now: number): void {
    [this.#failures, this.#lastVisit] = [0, now];
  }

  /** How long to stay away after a visit. Times are monotonic. */
  afterVisit(began: number, now: number): number {
    this.visited(now);
    // However slow the visit was, the phone app gets its chance.
    return Math.max(this.visit! / 2, began + this.visit! - now);
  }

  /** How long to wait after a fault. */
  afterFault(): number {
    return this.kind === "ble" ? Math.min(LONGEST_BLUETOOTH_RETRY, RETRY_AFTER * 2 ** this.#failures++) : RETRY_AFTER;
  }

  /** One missed visit is no outage: the owner may be looking at the phone app. */
  isOutage(now: number): boolean {
    return !this.visit || now - this.#lastVisit >= 2 * this.visit;
  }
}
