import { Fallible, type Stage } from "./stage.ts";

/** What a relay switches. Each is also the id of the control that does so. */
export const JOBS = ["generator", "heater", "dump"] as const;
export type Job = typeof JOBS[number];

/** `gone` refuses connections, `silent` swallows bytes, `busy` refuses writes, and `stuck` takes them and does nothing. */
export type DeviceTrouble = "gone" | "silent" | "slow" | "busy" | "stuck";
export type Device = Fallible<DeviceTrouble>;

export type Place =
  | { on: "board"; table: "holding" | "coil"; address: number }
  | { on: "gpio"; line: number }
  | { on: "plug" };

/** An order that takes longer has been given up on. */
const LATE = 900;

export class Relay {
  isClosed = false;
  /** When it last moved. */
  since = -Infinity;
  /** The owner has closed it, and not a control. */
  isByHand = false;
  /** How it was last closed: by hand, and by an order that had been given up on. */
  wasByHand = false;
  wasLate = false;
  /** Orders to close that have left Skerry and not yet arrived. */
  closingsUnderWay = 0;
  /** Called as an order leaves Skerry, so that lag does not count against it. */
  onOrder: (close: boolean) => void = () => {};
  readonly onMove: ((isOrdered: boolean) => void)[] = [];

  /** It obeys while all of `devices` are well. */
  constructor(
    readonly name: string,
    readonly job: Job,
    readonly place: Place,
    readonly devices: Device[],
    private stage: Stage,
  ) {}

  get wellFor(): number {
    return Math.min(...this.devices.map(({ wellFor }) => wellFor));
  }

  /** Notes an order that has been sent. The result is to be told whether it was carried out. */
  order(close: boolean): (isObeyed: boolean) => void {
    this.onOrder(close);
    this.closingsUnderWay += Number(close);
    const sent = this.stage.time.now;
    return (isObeyed) => {
      this.closingsUnderWay -= Number(close);
      if (isObeyed && close && !this.isClosed) {
        [this.wasByHand, this.wasLate] = [this.isByHand, this.stage.time.now - sent > LATE];
      }
      if (isObeyed) this.#move(close, true);
    };
  }

  /** As when it loses power. */
  drop(): void {
    this.#move(false, false);
  }

  #move(close: boolean, isOrdered: boolean): void {
    if (close === this.isClosed) return;
    [this.isClosed, this.since] = [close, this.stage.time.now];
    if (!close) this.isByHand = false;
    this.stage.tell(`The ${this.name} ${close ? "closes" : isOrdered ? "opens" : "drops"}.`);
    if (close) this.stage.count(`${this.job} switched on`);
    for (const listener of this.onMove) listener(isOrdered);
  }
}

/** The site's devices. Each job has five relays side by side, so that a config can move it from one to another. */
export class Wiring {
  readonly meter: Device;
  readonly board: Device;
  readonly broker: Device;
  readonly plugs: Device;
  readonly thermometer: Fallible<"unplugged">;
  readonly relays: Relay[];

  constructor(stage: Stage) {
    [this.meter, this.board, this.broker, this.plugs] = ["meter", "relay board", "broker", "plugs' network"].map((
      name,
    ) => new Fallible<DeviceTrouble>(name, stage));
    this.thermometer = new Fallible("thermometer", stage);
    this.relays = JOBS.flatMap((job, n) => [
      ...[20 + 2 * n, 21 + 2 * n].map((address) =>
        new Relay(`${job}'s register ${address}`, job, { on: "board", table: "holding", address }, [this.board], stage)
      ),
      new Relay(`${job}'s coil`, job, { on: "board", table: "coil", address: n }, [this.board], stage),
      new Relay(`${job}'s GPIO line`, job, { on: "gpio", line: 17 + n }, [], stage),
      new Relay(`${job}'s plug`, job, { on: "plug" }, [this.broker, this.plugs], stage),
    ]);
  }

  of(job: Job): Relay[] {
    return this.relays.filter((relay) => relay.job === job);
  }

  isOn(job: Job): boolean {
    return this.relays.some((relay) => relay.isClosed && relay.job === job);
  }
}
