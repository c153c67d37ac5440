import { type Command, CommandError } from "../model/command.ts";
import type { DeviceInfo } from "../model/device.ts";
import { countValues, MAX_AHEAD, type Reading } from "../model/reading.ts";
import { DamageError } from "../store/codec/bytes.ts";
import type { Clock } from "../util/clock.ts";
import { InputError } from "../util/errors.ts";
import { Allowance } from "./allowance.ts";
import { CommandSender, NOT_ALLOWED } from "./commands.ts";
import { type Answer, decodeCommit, encodeAnswer } from "./frames.ts";
import { HeldReadings } from "./held_readings.ts";
import { clockNotices } from "./link_health.ts";
import { LiveCodec } from "./live_codec.ts";
import { Names } from "./names.ts";
import { decodePack } from "./pack.ts";
import {
  ALREADY_CONNECTED,
  Close,
  Frame,
  type Hello,
  LinkError,
  MAX_FRAME_BYTES,
  type Message,
  type Order,
  parseMessage,
  Reply,
  REPLY_PATIENCE,
  senderOf,
  SLOWEST_BYTES_PER_SECOND,
  type Status,
} from "./protocol.ts";
import { RefillReceiver } from "./refill/refill_receiver.ts";
import { type RemoteSite, storeDelivery } from "./remote_site.ts";

export interface DisplaySide {
  clock: Clock;
  /** Finds or makes the site that a source says it is. Throws a LinkError if it may not feed it. */
  admit(hello: Hello): Promise<RemoteSite>;
  /** Reports a connection that ended through the source's fault. */
  report(problem: string): void;
}

/** The display's side of one connection. Whatever the source does wrong ends this connection, and nothing else. */
export class DisplaySession {
  #site?: RemoteSite;
  #heartbeat = 0;
  #names = new Names();
  #codec = new LiveCodec(this.#names);
  #held = new HeldReadings();
  /** Described by the source, and not yet on disk. */
  #undescribed = new Map<string, DeviceInfo>();
  #status: Omit<Status, "type"> = {};
  #busy = false;
  #commands: CommandSender;
  /** Present if the source has history to refill from. */
  #refill?: RefillReceiver;
  closed = false;

  #cancelTimeout = () => {};
  #patientUntil = 0;
  #allowances: Record<"frames" | "bytes" | "values", Allowance>;

  constructor(private socket: WebSocket, private side: DisplaySide) {
    const { clock } = side;
    this.#commands = new CommandSender((order) => this.#order(order), clock);
    this.#allowances = {
      frames: new Allowance(200, 2000, clock),
      bytes: new Allowance(2 ** 18, 4 * MAX_FRAME_BYTES, clock),
      values: new Allowance(20_000, 400_000, clock),
    };
    socket.binaryType = "arraybuffer";
    socket.onclose = socket.onerror = () => this.close();
    socket.onmessage = ({ data }) => this.#receive(data).catch((error) => this.#refuse(error));
    this.#expectFrame();
  }

  close(code = 1000, reason = ""): void {
    if (this.closed) return;
    this.closed = true;
    this.#cancelTimeout();
    this.#held = new HeldReadings();
    this.#commands.close();

    // A close frame has room for 123 bytes.
    this.socket.close(code, reason.replace(/[^ -~]/g, "?").slice(0, 123));
    if (!this.#site) return;
    this.#site.source = undefined;
    this.#site.bus.link = { status: "offline", since: this.side.clock.now(), backlog: this.#status.backlog ?? 0 };
  }

  async #receive(data: string | ArrayBuffer): Promise<void> {
    if (this.closed) return;
    const bytes = typeof data === "string" ? undefined : new Uint8Array(data);
    const size = (bytes ?? data as string).length;
    if (size > MAX_FRAME_BYTES) {
      throw new LinkError(Close.TOO_LARGE, `A frame is larger than the limit of ${MAX_FRAME_BYTES} bytes`);
    }
    // A pack is paced by its reply, so a backlog drains as fast as it can be stored.
    const isPack = (bytes?.[0] === Frame.PACK || bytes?.[0] === Frame.FILL) && size > 1000;
    if (!isPack) this.#spend("frames", 1), this.#spend("bytes", size);
    this.#expectFrame();

    const message = bytes ? undefined : parseMessage(data as string);
    if (message?.type === "hello" && !this.#site) return await this.#answer(() => this.#welcome(message));
    if (!this.#site || message?.type === "hello") {
      throw new LinkError(Close.MALFORMED, "A connection begins with one hello, and waits for its reply");
    }
    if (!bytes) return message && await this.#take(message, this.#site);
    const body = bytes.subarray(1);
    switch (bytes[0]) {
      case Frame.NAMES:
        return this.#names.learn(body);
      case Frame.LIVE:
        return this.#showLive(this.#codec.decode(body), this.#site);
      case Frame.PING:
        return await this.#answer(() => this.#undescribed.size ? this.#store([]) : { outcome: Reply.STORED });
      case Frame.COMMIT:
        return await this.#answer(() => this.#commit(decodeCommit(body)));
      case Frame.PACK:
        return await this.#answer(() => this.#storePack(body));
      case Frame.FILL:
        return await this.#answer(() => this.#refillReceiver().fill(decodePack(body, this.#names)));
      default:
        throw new LinkError(Close.MALFORMED, "A frame is of no known type");
    }
  }

  async #answer(work: () => Omit<Answer, "time"> | Promise<Omit<Answer, "time">>): Promise<void> {
    if (this.#busy) throw new LinkError(Close.TOO_FAST, "A request came before the last one was answered");
    this.#busy = true;
    const answer = await work();
    this.#busy = false;
    this.#patientUntil = 0;
    if (this.closed || this.socket.readyState !== WebSocket.OPEN) return;
    const offer = this.#refill?.newOffer();
    if (offer) this.#order(offer);
    this.socket.send(encodeAnswer({ ...answer, time: this.side.clock.now() }));
    this.#expectFrame();
  }

  async #welcome(hello: Hello): Promise<Omit<Answer, "time">> {
    const site = await this.side.admit(hello);
    if (this.closed) return { outcome: Reply.LATER };
    // The same source again means that its last connection is half dead.
    if (site.source && site.source.instance !== senderOf(hello)) {
      throw new LinkError(Close.FORBIDDEN, ALREADY_CONNECTED);
    }
    site.source?.replace();
    site.source = {
      instance: senderOf(hello),
      replace: () => this.close(),
      order: (order) => this.#order(order),
      obey: (command, who) => this.#obey(command, who),
    };
    site.bus.link = { status: "online", since: this.side.clock.now(), backlog: 0 };
    if (hello.history) this.#refill = new RefillReceiver(site, this.side.clock);
    [this.#site, this.#heartbeat] = [site, hello.heartbeat];
    return { outcome: Reply.STORED };
  }

  #take(message: Exclude<Message, Hello>, site: RemoteSite): void | Promise<void> {
    if (message.type === "past_devices") return this.#refillReceiver().describe(message.devices);
    if (message.type === "tally" || message.type === "survey") {
      return this.#refillReceiver().answer(message).then((answer) => this.#order(answer));
    }
    if (message.type === "outcome") return this.#commands.take(message);
    if (message.type === "privacy") return site.bus.privacy.tell(message);
    if (message.type === "expect") {
      this.#patientUntil = this.side.clock.monotonic() + 1000 * message.bytes / SLOWEST_BYTES_PER_SECOND;
      return this.#expectFrame();
    }
    if (message.type === "devices") {
      for (const device of message.devices) {
        site.bus.checkRoomForDevice(device);
        site.bus.describe(device);
        if (Object.keys(device.quantities).length) this.#undescribed.set(device.id, device);
      }
      return;
    }
    // The first status names all of the source's devices. Any others have left its config.
    if (!("backlog" in this.#status)) site.bus.keepOnly(Object.keys(message.conditions ?? {}));
    const { backlog = 0, clock, notices = [], panel, commands } = Object.assign(this.#status, message);
    site.bus.panel = panel ?? undefined;
    site.bus.model = this.#status.model ?? undefined;
    for (const [id, condition] of Object.entries(message.conditions ?? {})) site.bus.setCondition(id, condition);
    for (const id of message.retired ?? []) site.bus.retire(id);
    site.bus.link = {
      ...site.bus.link!,
      backlog,
      ...(commands || site.bus.link!.commands) && { commands },
      clock_behind: Math.abs(clock?.behind ?? 0) > 2000 ? clock!.behind : undefined,
    };
    if (message.alarms || message.alarm_log) {
      site.alarms.mirror.take(message.alarms, message.alarm_log);
      site.alarms.show();
      for (const acknowledgement of site.alarms.mirror.pending) {
        this.#order({ type: "acknowledge", ...acknowledgement });
      }
    }
    site.sourceNotices = [
      ...notices.map((notice) => ({ ...notice, relayed: true as const, message: `At the site: ${notice.message}` })),
      ...clockNotices(clock?.behind ?? 0),
    ];
  }

  #refillReceiver(): RefillReceiver {
    if (this.#refill) return this.#refill;
    throw new LinkError(Close.MALFORMED, "A refill comes only from a source whose hello says that it has history");
  }

  /** The source decides. This only saves the round trip, and speaks for a release that would not answer. */
  #obey(command: Command, who: string): Promise<object> {
    const { commands } = this.#status;
    const mayAsk = commands || (commands === false && command.type === "logs");
    return mayAsk ? this.#commands.obey(command, who) : Promise.reject(new CommandError(403, NOT_ALLOWED));
  }

  #order(order: Order): void {
    if (this.socket.readyState === WebSocket.OPEN) this.socket.send(JSON.stringify(order));
  }

  #showLive(readings: Reading[], { bus }: RemoteSite): void {
    const { clock } = this.side;

    this.#spend("values", countValues(readings));
    this.#held.add(readings, clock.monotonic());
    try {
      bus.checkRoomFor(readings);
    } catch {
      return; // When these are delivered, the source is told why.
    }
    const { behind = 0, corrected = 0 } = this.#status.clock ?? {};
    bus.accept(readings.filter(({ time }) => time <= clock.now() + MAX_AHEAD), behind - corrected);
  }

  async #commit(numbers: number[]): Promise<Omit<Answer, "time">> {
    const readings = this.#held.take(numbers);
    return readings ? await this.#store(readings) : { outcome: Reply.RESEND };
  }

  async #storePack(bytes: Uint8Array): Promise<Omit<Answer, "time">> {
    let readings: Reading[];
    try {
      readings = decodePack(bytes, this.#names);
    } catch (error) {
      // Closing would only bring the same pack again, ahead of all the rest. But nobody has many such packs.
      if (!(error instanceof DamageError)) throw error;
      this.#spend("frames", 200);
      return { outcome: Reply.REFUSED, reason: `it could not read them (${error.message})` };
    }
    const answer = await this.#store(readings);
    if (answer.outcome === Reply.STORED) this.#site!.bus.preload(readings);
    return answer;
  }

  async #store(readings: Reading[]): Promise<Omit<Answer, "time">> {
    const { store, machines } = this.#site!;
    const devices = [...this.#undescribed.values()];
    const answer = await storeDelivery(store, devices, readings, this.side.clock.now(), machines?.earlier);
    for (const device of answer.outcome === Reply.LATER ? [] : devices) {
      if (this.#undescribed.get(device.id) === device) this.#undescribed.delete(device.id);
    }
    return answer;
  }

  #spend(what: "frames" | "bytes" | "values", amount: number): void {
    if (!this.#allowances[what].spend(amount)) {
      throw new LinkError(Close.TOO_FAST, `The source sends too many ${what} a second`);
    }
  }

  #expectFrame(): void {
    const { clock } = this.side;
    this.#cancelTimeout();
    const patience = this.#heartbeat + REPLY_PATIENCE + Math.max(0, this.#patientUntil - clock.monotonic());
    this.#cancelTimeout = clock.after(patience, () => this.close(Close.SILENT, "Nothing was heard from the source"));
  }

  #refuse(error: unknown): void {
    const known = error instanceof LinkError || error instanceof InputError;
    const reason = known
      ? error.message
      : error instanceof DamageError
      ? `A frame is malformed: ${error.message}`
      : "The display failed";
    if (!this.closed) {
      this.side.report(`${this.#site ? `site ${this.#site.id}: ` : ""}${reason}${known ? "" : ` (${error})`}`);
    }
    this.close(error instanceof LinkError ? error.code : Close.MALFORMED, reason);
  }
}
