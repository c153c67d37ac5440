import { type ByteStream, type Connect, TransportError } from "../../transport/byte_stream.ts";
import { type Clock, sleep } from "../../util/clock.ts";
import { formatDuration } from "../../util/duration.ts";
import { ModbusException, NoAnswer } from "./errors.ts";
import { isMangledReply, type Reply, splitRtuFrames, splitTcpFrames, toTcpFrame } from "./framing.ts";
import { LibraryPort } from "./library_port.ts";
import type { Range, Written } from "./plan.ts";
import { shapeOf, shapeOfReply, Unanswered } from "./unanswered.ts";

export interface Wire {
  connect: Connect;
  framing: "tcp" | "rtu";
  /** Milliseconds that a byte takes on a serial line; 0 on a network. */
  byteTime: number;
  /** In place of `DEAD_AFTER`, where a connection is slow to make. */
  deadAfter?: number;
  /** Milliseconds that a gateway needs between the end of one request and the next. */
  pause?: number;
}

/** A peer that lost power leaves its socket open. After this long without a byte, try a new one. */
const DEAD_AFTER = 2000;

/** Another program may have changed a serial line's speed. While no unit answers, it is set afresh this often. */
const RESTORE_EVERY = 5000;

const HANG_UP_TIME = 50;

class ConnectionLost extends TransportError {}

interface Waiter {
  /** `wasAwaited` says that it has the shape of a request that was still unanswered. */
  offer(reply: Reply, wasAwaited: boolean): void;
  fail(error: Error): void;
}

/** One connection to a gateway or a bus, opened on demand. It carries one request at a time. */
export class Connection {
  #port = new LibraryPort();
  #stream?: ByteStream;
  /** Resolves when the last stream has let its device go. */
  #released?: Promise<unknown>;
  #received: Uint8Array = new Uint8Array();
  #waiter?: Waiter;
  #transaction = 0;
  #lastHeard = -Infinity;
  #lastEnded = -Infinity;
  /** When the line was last set, or shown by a reply to be set right. */
  #lastRight = -Infinity;
  #needsRestoring = false;
  /** Whether the open stream has carried a reply. */
  #proven = false;
  /** Whether bytes that are no reply came during this request. */
  #noise = false;
  /** Whether the unit gave this request a reply that fits none. */
  #answeredAmiss = false;
  #unanswered = new Map<number, Unanswered>();

  constructor(private wire: Wire, private clock: Clock, private signal: AbortSignal) {
    signal.addEventListener("abort", () => this.#drop(new TransportError("Stopped")));
  }

  /**
   * Reads words or bits. `giveUp` cuts the wait short. Throws a ModbusException or a TransportError.
   * After a timeout another read may have to go first, and `pause` is what the device needs between the two.
   */
  async read(unit: number, range: Range, timeout: number, giveUp?: AbortSignal, pause = 0): Promise<number[]> {
    if (this.wire.framing === "tcp") return await this.#request(unit, range, timeout, giveUp);
    const unanswered = this.#unanswered.getOrInsertComputed(unit, () => new Unanswered());
    const now = this.clock.monotonic();
    if (unanswered.couldConfuse(range, now)) {
      const probe = unanswered.probeFor(range, now);
      if (!probe) throw new NoAnswer("No answer to earlier requests");
      await this.#request(unit, probe, timeout, giveUp).catch((error) => {
        if (error instanceof NoAnswer && this.#answeredAmiss) unanswered.answeredAmiss();
        const isSettled = error instanceof NoAnswer && !giveUp?.aborted && !unanswered.couldConfuse(range, now);
        if (!(error instanceof ModbusException || isSettled)) throw error;
      });
      if (unanswered.couldConfuse(range, now)) throw new NoAnswer("It answers too late");
      if (pause) await sleep(this.clock, pause, this.signal);
    }
    const words = await this.#request(unit, range, timeout, giveUp);
    unanswered.gave(range);
    return words;
  }

  /** Connects now, and not at the next request. Throws a TransportError. */
  async connect(): Promise<void> {
    await this.#open();
  }

  /** What the open stream knows of why nothing answers, if anything. */
  whySilent(): string | undefined {
    return this.#stream?.silence?.().reason;
  }

  /** Closes the stream. The next request opens another. */
  hangUp(): void {
    this.#drop();
  }

  async released(): Promise<void> {
    await this.#released;
  }

  /** Sends once, and never again. `beforeSending` may throw to prevent it. Otherwise throws like `read`. */
  async write(unit: number, written: Written, timeout: number, beforeSending: () => void): Promise<void> {
    // A device that hangs up after every reply is given a moment to, or this would cross that on the way.
    if (!this.wire.byteTime) await sleep(this.clock, HANG_UP_TIME);
    const stream = await this.#open();
    beforeSending();
    const { request, parse } = this.#port.exchange(unit, written);
    parse(await this.#transact(stream, request, written, timeout));
  }

  async #request(unit: number, range: Range, timeout: number, giveUp?: AbortSignal): Promise<number[]> {
    while (true) {
      const stream = await this.#open();
      const wasProven = this.#proven;
      try {
        const { request, parse } = this.#port.exchange(unit, range);
        return parse(await this.#transact(stream, request, range, timeout, giveUp));
      } catch (error) {
        // Some devices hang up after every reply, and this request crossed that on the way. Reads are safe to repeat.
        if (!(error instanceof ConnectionLost && wasProven)) throw error;
      }
    }
  }

  async #open(): Promise<ByteStream> {
    // RTU frames must be 3.5 bytes of silence apart, and slow adapters want a little more to turn the line around.
    const pause = this.wire.byteTime && this.#lastHeard + 4 * this.wire.byteTime + 2 - this.clock.monotonic();
    if (pause > 0) await sleep(this.clock, pause);
    const rest = this.#lastEnded + (this.wire.pause ?? 0) - this.clock.monotonic();
    if (rest > 0) await sleep(this.clock, rest, this.signal);
    if (this.#needsRestoring) {
      [this.#needsRestoring, this.#lastRight] = [false, this.clock.monotonic()];
      // The port stays open, so that its lock is kept. If it cannot be set, opening it again will say why.
      await this.#stream?.restore?.().catch(() => this.#drop());
    }
    if (!this.#stream && this.#released) await this.#released;
    if (!this.#stream && !this.signal.aborted) {
      const onClose = (reason?: string) =>
        this.#drop(new ConnectionLost(reason ?? "The connection closed before a reply came"));
      this.#stream = await this.wire.connect({ onData: (bytes) => this.#receive(bytes), onClose }, this.signal);
      this.#lastHeard = this.#lastRight = this.clock.monotonic();
    }
    if (this.signal.aborted) this.#drop(new TransportError("Stopped"));
    if (!this.#stream) throw new TransportError("Stopped");
    return this.#stream;
  }

  #transact(
    stream: ByteStream,
    request: Uint8Array,
    range: Range,
    timeout: number,
    giveUp?: AbortSignal,
  ): Promise<Uint8Array> {
    const { promise, resolve, reject } = Promise.withResolvers<Uint8Array>();
    const transaction = this.#transaction = (this.#transaction + 1) % 0x10000;
    const unanswered = this.#unanswered.get(request[0]);
    const inDoubt = unanswered !== undefined && unanswered.count > 0;
    let exception: Uint8Array | undefined;

    const settle = (frame: Uint8Array) => {
      if (frame[1] & 0x80) unanswered?.clear();
      this.#proven = true;
      this.#lastRight = this.clock.monotonic();
      resolve(frame);
    };
    const offer = ({ frame, transaction: id }: Reply, wasAwaited: boolean) => {
      if (!unanswered) return void (id === transaction && settle(frame));
      if (frame[0] !== request[0]) return;
      if (shapeOfReply(frame) === shapeOf(range)) return settle(frame);
      this.#answeredAmiss ||= frame[1] === request[1] && !wasAwaited;
      if (frame[1] !== (request[1] | 0x80)) return;
      // An exception has no shape. While an earlier request may be its cause, wait and see if a reply follows.
      if (inDoubt) exception = frame;
      else settle(frame);
    };
    const expire = () => {
      if (exception) return settle(exception);
      const noise = this.#noise || this.#received.length > 0;
      this.#answeredAmiss ||= isMangledReply(this.#received, request);
      const { reason, isAlive } = stream.silence?.() ?? {};
      reject(new NoAnswer(reason ?? (noise ? this.#garbled() : `No answer within ${formatDuration(timeout)}`)));
      const { byteTime, deadAfter = DEAD_AFTER } = this.wire;
      if (!byteTime && !isAlive && this.clock.monotonic() - this.#lastHeard > deadAfter) this.#drop();
      this.#needsRestoring = Boolean(stream.restore) && this.clock.monotonic() - this.#lastRight > RESTORE_EVERY;
    };

    this.#waiter = { offer, fail: reject };
    this.#noise = this.#answeredAmiss = false;
    // On RTU, half a frame from before is noise. On TCP it is the start of a late reply, and keeps the stream in step.
    if (unanswered) this.#received = new Uint8Array();
    unanswered?.sent(range, this.clock.monotonic());
    stream.write(unanswered ? request : toTcpFrame(transaction, request));
    const cancel = this.clock.after(
      giveUp?.aborted ? 0 : timeout + this.wire.byteTime * (request.length + 8 + (shapeOf(range) & 255)),
      expire,
    );
    giveUp?.addEventListener("abort", expire);
    return promise.finally(() => {
      cancel();
      giveUp?.removeEventListener("abort", expire);
      this.#waiter = undefined;
      this.#lastEnded = this.clock.monotonic();
    });
  }

  #receive(bytes: Uint8Array): void {
    const joined = new Uint8Array(this.#received.length + bytes.length);
    joined.set(this.#received);
    joined.set(bytes, this.#received.length);
    const { replies, rest, garbage } = (this.wire.framing === "tcp" ? splitTcpFrames : splitRtuFrames)(joined);
    this.#received = rest;
    this.#noise ||= garbage;
    // Only whole replies count as life: a stream that is out of step swallows bytes and must be replaced.
    if (replies.length || this.wire.byteTime) this.#lastHeard = this.clock.monotonic();
    for (const reply of replies) {
      const [unanswered, shape] = [this.#unanswered.get(reply.frame[0]), shapeOfReply(reply.frame)];
      const wasAwaited = unanswered?.awaits(shape) ?? false;
      unanswered?.answered(shape);
      this.#waiter?.offer(reply, wasAwaited);
    }
    if (garbage && this.wire.framing === "tcp") this.#drop(new TransportError(this.#garbled()));
  }

  #garbled(): string {
    if (this.wire.framing === "tcp") return "Its replies are not Modbus TCP. A serial gateway may need rtu+tcp.";
    return "Its replies are garbled. Check baud rate, parity and wiring.";
  }

  #drop(error?: Error): void {
    this.#stream?.close();
    if (this.#stream) this.#released = this.#stream.released?.();
    this.#stream = undefined;
    this.#proven = false;
    this.#received = new Uint8Array();
    if (error) this.#waiter?.fail(error);
  }
}
