import type { DeviceKind } from "../../model/device.ts";
import type { Decoded } from "../device_feed.ts";
import { VICTRON_UNITS } from "../victron/words.ts";
import { Framer } from "./framer.ts";
import { type RegisterReply, registerReply } from "./hex.ts";
import { kindOf, showsInverterCharger, valuesOf } from "./labels.ts";

/** Who is talking. Battery monitors leave their serial number out of TEXT. */
export type Speaker = { product?: number; serial?: string };

export type Message =
  /** A block without a `speaker` goes on from the one before. */
  | { type: "reading"; decoded: Decoded; speaker?: Speaker }
  | ({ type: "register" } & RegisterReply)
  | { type: "damage" };

/** Turns VE.Direct bytes into readings, one for each block. */
export class VeDirectDecoder {
  #framer = new Framer();
  #kind?: DeviceKind;
  /** The last speaker's product id and serial number. */
  #heardAs = "";
  #isInverterCharger = false;

  /** Whether the device that spoke last is an inverter that also charges, and so has a Multi's modes. */
  get isInverterCharger(): boolean {
    return this.#isInverterCharger;
  }

  push(bytes: Uint8Array): Message[] {
    return this.#framer.push(bytes).flatMap((frame): Message[] => {
      if (frame.type === "damage") return [frame];
      if (frame.type === "block") return this.#read(frame.fields);
      const reply = registerReply(frame);
      return reply ? [{ type: "register", ...reply }] : [];
    });
  }

  #read(fields: Map<string, string>): Message[] {
    const opens = fields.has("PID") || fields.has("V");
    // What a history block means depends on the kind of device, which only the other block tells.
    const kind = opens ? kindOf(fields) : this.#kind;
    if (!kind) return [];
    const product = fields.get("PID");
    const heardAs = opens ? `${product} ${fields.get("SER#")}` : this.#heardAs;
    // Its array and its mode need not be in the same block.
    const charges = showsInverterCharger(fields, kind) || (this.#isInverterCharger && heardAs === this.#heardAs);
    const values = valuesOf(fields, kind, charges);
    if (!values || (product !== undefined && !/^0x[0-9a-f]{1,4}$/i.test(product))) return [{ type: "damage" }];
    [this.#kind, this.#heardAs, this.#isInverterCharger] = [kind, heardAs, charges];
    if (!Object.keys(values).length) return [];
    const speaker = { product: product ? Number(product) : undefined, serial: fields.get("SER#")?.trim() || undefined };
    return [{ type: "reading", decoded: { kind, values, units: VICTRON_UNITS }, speaker: opens ? speaker : undefined }];
  }
}
