// What every marine decoder gives, whatever the protocol.
import type { DeviceKind } from "../../model/device.ts";
import type { Value } from "../../model/reading.ts";

export type Values = Record<string, Value>;

/** Something aboard that has a device of its own. Its `name` follows the source's id in that device's. */
export interface Part {
  name: string;
  kind: DeviceKind;
  /** Another message may yet tell that it is something else. */
  guessed?: boolean;
}

/** Without a `part`, it is about the vessel. */
export interface Observation {
  part?: Part;
  values: Values;
  /** Of two senders of one quantity, the higher is believed. 0 by default. */
  rank?: number;
}

export interface Message {
  /** An NMEA 0183 talker, an NMEA 2000 address or a Signal K source. */
  sender: string;
  /** What the sender is known by when its address changes. */
  identity?: string;
  /** Such as RMC or 127508. */
  type: string;
  /** Undefined for a type that Skerry does not read. */
  observations?: Observation[];
  /** What the sender says of its satellite fix, in a message that speaks of it. */
  hasFix?: boolean;
  /** The NMEA 0183 sentence, to pass on. */
  sentence?: string;
}

export type Outcome = Message | { problem: string };

/** Takes what a gateway sends: as lines, and also as bytes if it has a binary form. */
export interface MarineDecoder {
  line?(text: string): Outcome | undefined;
  bytes?(bytes: Uint8Array): Outcome[];
}
