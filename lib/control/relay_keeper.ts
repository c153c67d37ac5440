import type { Clock } from "../util/clock.ts";
import { MINUTE } from "../util/duration.ts";
import type { ClosedRelay, ClosedRelays } from "./closed_relays.ts";
import type { Gate } from "./gate.ts";
import type { RelayAccess, Route } from "./relay_access.ts";
import { RelayOpener } from "./relay_opener.ts";
import type { RunningControl } from "./running_control.ts";

/** A thermostat's relay stays on record this long after it has opened, or every pulse would cost the card two writes. */
const BETWEEN_PULSES = 15 * MINUTE;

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

  constructor(readonly closed: ClosedRelays, private access: RelayAccess, gate: Gate, private clock: Clock) {
    this.opener = new RelayOpener({ gate, access, clock, opened: ({ address }) => this.#opened(address) });
  }

  /** Puts a control in charge of its relay, also of one that an earlier control or run has left closed. */
  entrust(control: RunningControl): void {
    const route = this.access.routeTo(control.machine.config.switch);
    const known = this.#holders.get(control);
    if (!known && this.closed.get(route.address)) control.machine.relay.mayBeOn = true;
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
    if (isOpen && !this.#holdersOf(address).length) this.closed.remove(address);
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

  /** Those that no control is in charge of. */
  left(): ClosedRelay[] {
    return this.closed.all().filter(({ address }) => !this.#holdersOf(address).length);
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
    return this.#holdersOf(address).every(([{ machine }, { route }]) =>
      machine.relay.isStuck(now) && JSON.stringify(route.source) !== JSON.stringify(source)
    );
  }

  #opened(address: string): void {
    for (const [{ machine }] of this.#holdersOf(address)) machine.relay.takeAsOpen();
    this.closed.remove(address);
  }
}

function recordOf(control: RunningControl, { address, metric, source, identities }: Route): ClosedRelay {
  return { control: control.machine.config.id, name: control.name, address, metric, source, identities };
}
