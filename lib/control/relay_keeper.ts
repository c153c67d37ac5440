import type { Clock } from "../util/clock.ts";
import { MINUTE, SECOND } from "../util/duration.ts";
import type { ClosedRelay, ClosedRelays } from "./closed_relays.ts";
import type { Gate } from "./gate.ts";
import type { RelayAccess, Route } from "./relay_access.ts";
import { RelayOpener } from "./relay_opener.ts";
import type { RunningControl } from "./running_control.ts";

/** A thermostat's relay stays on record this long after it has opened, or every pulse would cost the card two writes. */
const BETWEEN_PULSES = 15 * MINUTE;
/** A relay that an unanswered `on` may yet close is opened this often, once its control has gone. */
const LOOK_AGAIN = 30 * SECOND;

interface Holding {
  route: Route;
  /** Whether the record has this route, and not an older one. */
  isRecorded: boolean;
  lastOn: number;
}

/**
 * Keeps the promise that what Skerry switched on, it switches off. Each relay is on record from before it closes until
 * it has been read back open. Its control opens it; when there is none that can, the opener does.
 */
export class RelayKeeper {
  readonly opener: RelayOpener;
  #holders = new Map<RunningControl, Holding>();
  /** By address: those that were open when last seen, and may yet be closed by a control that has gone. */
  #doubted = new Map<string, { until: number; seen: number }>();

  constructor(readonly closed: ClosedRelays, private access: RelayAccess, gate: Gate, private clock: Clock) {
    this.opener = new RelayOpener({ gate, access, clock, opened: ({ address }) => this.#opened(address) });
  }

  /** Puts a control in charge of its relay, also of one that an earlier control or run has left closed. */
  entrust(control: RunningControl): void {
    const route = this.access.routeTo(control.machine.config.switch);
    const known = this.#holders.get(control);
    if (!known && (this.closed.get(route.address) || this.closed.wasLost)) control.machine.relay.mayBeOn = true;
    control.machine.relay.lateUntil = this.#doubted.get(route.address)?.until ?? control.machine.relay.lateUntil;
    this.#doubted.delete(route.address);
    this.#holders.set(control, { route, isRecorded: false, lastOn: known?.lastOn ?? -Infinity });
  }

  /** Has a control open its relay one last time. If it cannot, the opener takes over. */
  async relieve(control: RunningControl, patience: number): Promise<void> {
    const holding = this.#holders.get(control);
    if (!holding) return;
    this.#holders.delete(control);
    const { address } = holding.route;
    const isOpen = await control.leave(patience);
    if (!isOpen && !this.closed.get(address)) this.closed.keep(recordOf(control, holding.route));
    if (this.#holdersOf(address).length) return;
    this.#doubted.set(address, { until: control.machine.relay.lateUntil, seen: -Infinity });
    // It may have closed late since it was last read.
    if (isOpen && !control.machine.relay.mayCloseLate(this.clock.monotonic())) this.#opened(address);
  }

  /** To be called before a control closes its relay. Returns false if the disk refuses. */
  reserve(control: RunningControl): boolean {
    const holding = this.#holders.get(control)!;
    // Asked afresh, since a device's serial number is learnt only once it talks.
    holding.route = this.access.routeTo(holding.route.metric);
    return holding.isRecorded = this.closed.reserve(recordOf(control, holding.route));
  }

  /** To be called after every step of a control, and once a second. */
  review(): void {
    const now = this.clock.monotonic();
    for (const [control, holding] of this.#holders) {
      const { route } = holding;
      if (control.machine.mayBeOn) {
        holding.lastOn = now;
        // A route that has worked is not given up for one that has yet to.
        if (this.closed.get(route.address) && (holding.isRecorded || !control.isReadable)) continue;
        this.closed.keep(recordOf(control, this.access.routeTo(route.metric)));
        holding.isRecorded = true;
      } else if (this.closed.get(route.address) && !this.#isWatched(route.address, now)) {
        this.closed.remove(route.address);
      }
    }
    this.closed.save();
    this.opener.follow(this.closed.all().filter((relay) => this.#needsOpener(relay, now)));
  }

  /** Those that no control is in charge of, and that may be closed. */
  left(): ClosedRelay[] {
    return this.closed.all().filter(({ address }) => !this.#holdersOf(address).length && !this.#wasJustOpen(address));
  }

  /** Has the relays that may close late opened at once, which is the last that can be done for them. */
  doubtAgain(): void {
    for (const doubt of this.#doubted.values()) doubt.seen = -Infinity;
  }

  /** Leaves a relay to the owner, who is about to work it by hand. */
  handOver(address: string): void {
    for (const [{ machine }] of this.#holdersOf(address)) machine.relay.lateUntil = -Infinity;
    if (this.#doubted.delete(address)) this.closed.remove(address);
  }

  #wasJustOpen(address: string): boolean {
    return this.clock.monotonic() - (this.#doubted.get(address)?.seen ?? -Infinity) < LOOK_AGAIN;
  }

  #holdersOf(address: string): [RunningControl, Holding][] {
    return [...this.#holders].filter(([, { route }]) => route.address === address);
  }

  #isWatched(address: string, now: number): boolean {
    return this.#holdersOf(address).some(([{ machine: { relay, memory, config } }, { lastOn }]) =>
      relay.mayBeOn || relay.mayCloseLate(now) ||
      (memory.armed && config.type !== "generator" && now - lastOn < BETWEEN_PULSES)
    );
  }

  /** A control may be unable to reach its relay only because a new config has the wrong password for it. */
  #needsOpener({ address, source }: ClosedRelay, now: number): boolean {
    return !this.#wasJustOpen(address) &&
      this.#holdersOf(address).every(([{ machine }, { route }]) =>
        machine.relay.isStuck(now) && JSON.stringify(route.source) !== JSON.stringify(source)
      );
  }

  #opened(address: string): void {
    for (const [{ machine }] of this.#holdersOf(address)) machine.relay.takeAsOpen();
    const [doubt, now] = [this.#doubted.get(address), this.clock.monotonic()];
    const id = now - (doubt?.seen ?? -Infinity) < 2 * LOOK_AGAIN ? undefined : this.closed.get(address)?.control;
    for (const { machine } of this.#holders.keys()) if (machine.config.id === id) machine.beginRest();
    if (doubt && now < doubt.until) return void (doubt.seen = now);
    this.#doubted.delete(address);
    this.closed.remove(address);
  }
}

function recordOf(control: RunningControl, { address, metric, source, identities }: Route): ClosedRelay {
  return { control: control.machine.config.id, name: control.name, address, metric, source, identities };
}
