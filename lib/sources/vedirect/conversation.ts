import type { Value } from "../../model/reading.ts";
import { type Clock, sleep } from "../../util/clock.ts";
import type { Decoded } from "../device_feed.ts";
import type { Write } from "../port.ts";
import type { Wire } from "../stream_source.ts";
import { Asker } from "./asker.ts";
import type { VeDirectConfig } from "./config.ts";
import { type Speaker, VeDirectDecoder } from "./decoder.ts";
import { type HexRegister, readRegister, SERIAL_NUMBER } from "./hex.ts";
import { setRegister } from "./port.ts";
import { ofInverterCharger } from "./registers.ts";
import type { OpenCable, Switchboard } from "./switchboard.ts";

const DEFAULT_POLL = 10_000;
const SERIAL_TRIES = 3;
/** After a longer pause the cable may be in another device. An Orion XS sends every 4 s. */
const SAME_DEVICE_PAUSE = 4500;

/** One connection: works out who is talking, passes its readings on, and polls its chosen registers. */
export class Conversation implements OpenCable {
  #decoder = new VeDirectDecoder();
  #asker: Asker;
  /** As TEXT has it, to notice another device. */
  #heardAs = "";
  #speaker: Speaker = {};
  #lastBlock = -Infinity;
  #askedSerial?: { done: boolean };
  /** The device that the last whole block was from. */
  #owner?: string;
  #kind: Decoded["kind"] = "other";
  #registerWarning?: string;
  #polling = false;
  /** What a round of polling has read so far. */
  #polled: Record<string, Value> = {};

  constructor(private port: VeDirectConfig, private wire: Wire, private board: Switchboard, private clock: Clock) {
    this.#asker = new Asker(wire, clock);
  }

  take(bytes: Uint8Array): void {
    for (const message of this.#decoder.push(bytes)) {
      if (message.type === "register") this.#asker.take(message);
      // The lost block may have been the first of another device.
      else if (message.type === "damage") this.#owner = undefined;
      else this.#takeReading(message.decoded, message.speaker);
    }
  }

  /** The device that is known to be on this cable now. */
  get owner(): string | undefined {
    return this.wire.signal.aborted || this.port.connect.kind === "file" ? undefined : this.#owner;
  }

  async set(write: Write, register: HexRegister): Promise<Value> {
    const held = await setRegister(this.#asker, write, this.#asMeant(register), {
      kind: this.#kind,
      isInverterCharger: this.#decoder.isInverterCharger,
      isThere: () => this.owner === write.device,
    });
    return this.#polled[write.quantity] = held;
  }

  #asMeant(register: HexRegister): HexRegister {
    return this.#decoder.isInverterCharger ? ofInverterCharger(register) : register;
  }

  #takeReading({ kind, values, units }: Decoded, speaker?: Speaker): void {
    this.wire.heard();
    const paused = this.clock.monotonic() - this.#lastBlock > SAME_DEVICE_PAUSE;
    this.#lastBlock = this.clock.monotonic();
    if (paused) this.#owner = undefined;
    // A device that has never answered is not asked again after each pause that the asking itself may have made.
    if (paused && this.#askedSerial?.done && this.#speaker.serial) this.#heardAs = "";
    if (speaker) this.#owner = this.#identify(speaker);
    if (!this.#owner) return;
    this.#kind = kind;
    // A register that is polled replaces the label of the same name, or the value would flicker between the two.
    const polled = this.board.configOf(this.#owner)?.registers ?? {};
    const fromText = Object.fromEntries(Object.entries(values).filter(([name]) => !Object.hasOwn(polled, name)));
    this.#publish({ kind, values: fromText, units });
    if (!this.#polling && this.port.connect.kind !== "file") this.#poll();
  }

  #identify(speaker: Speaker): string | undefined {
    const heardAs = JSON.stringify(speaker);
    const confirmed = heardAs === this.#heardAs;
    if (!confirmed) [this.#heardAs, this.#speaker, this.#askedSerial] = [heardAs, speaker, undefined];
    if (!this.#speaker.serial && !this.#askedSerial && this.port.connect.kind !== "file") this.#askSerial();
    const waiting = this.#askedSerial?.done === false;
    if (waiting && this.board.owners.needsSerial(this.port.id, this.#speaker)) return undefined;
    return this.board.connect(this.port.id, this.#speaker, confirmed && !waiting);
  }

  async #askSerial(): Promise<void> {
    const [asking, speaker] = [{ done: false }, this.#speaker];
    this.#askedSerial = asking;
    for (let tries = 0; tries < SERIAL_TRIES && this.#askedSerial === asking; tries++) {
      const reply = await this.#asker.ask(SERIAL_NUMBER);
      if (reply?.value) speaker.serial = readRegister(reply.value, { type: "text" }) as string ?? undefined;
      if (reply) break;
    }
    asking.done = true;
  }

  async #poll(): Promise<void> {
    this.#polling = true;
    while (!this.wire.signal.aborted) {
      const owner = this.#owner;
      const config = owner === undefined ? undefined : this.board.configOf(owner);
      const registers = Object.entries(config?.registers ?? {});
      const values: Record<string, Value> = this.#polled = {};
      const [refused, silent]: string[][] = [[], []];
      for (const [name, register] of registers) {
        const reply = await this.#asker.ask(register.address);
        if (reply) values[name] = reply.value ? readRegister(reply.value, this.#asMeant(register)) : null;
        if (reply?.value) this.wire.heard();
        else (reply ? refused : silent).push(name);
      }
      if (this.wire.signal.aborted) return;
      if (owner && owner === this.#owner) {
        this.#registerWarning = silent.length
          ? `No answer for ${silent.join(", ")}. Does the cable have a wire to the device's RX pin?`
          : refused.length
          ? `The device has no register for ${refused.join(", ")}`
          : undefined;
        const units = Object.fromEntries(registers.map(([name, { unit }]) => [name, unit]));
        this.#publish({ kind: this.#kind, values, units });
      }
      await sleep(this.clock, config ? config.poll ?? DEFAULT_POLL : 1000, this.wire.signal);
    }
  }

  #publish(decoded: Decoded): void {
    this.board.publish(this.port.id, this.#owner!, decoded, this.#registerWarning);
  }
}
