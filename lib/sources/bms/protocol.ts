// What a make of BMS supplies. Running, recording, decoding a file and scanning are the same for all.
import type { GattProfile } from "../../transport/endpoint.ts";
import type { BmsConfig } from "./config.ts";
import type { FrameRule } from "./frame_finder.ts";
import type { Values } from "./pack_values.ts";

/** A reading, or why there is none. Visitors see both texts, so they hold nothing from a frame but numbers. */
export type Outcome = { address?: number } & ({ values: Values; warning?: string } | { problem: string });

/** Pure: the same frames give the same outcomes, from a file or from a pack. */
export interface Decoder {
  take(frame: Uint8Array): Outcome[];
  /** Gives what was waiting for further frames. */
  flush(): Outcome[];
}

export interface Waiting {
  /** Milliseconds of silence after which no answer is expected. */
  patience?: number;
  tries?: number;
}

/** A connection, as a protocol asks on it. */
export interface Line {
  isBluetooth: boolean;
  /** A scan tries the usual addresses only. */
  isScan: boolean;
  /** How many rounds this connection has had. */
  rounds: number;
  /** The addresses that the config gives. */
  addresses?: number[];
  /** How many bytes have arrived on it. */
  received: number;
  /** Sends the request, if there is one, and resolves to the frame that answers it. */
  ask(
    request: Uint8Array | undefined,
    isAnswer: (frame: Uint8Array) => boolean,
    waiting?: Waiting,
  ): Promise<Uint8Array | undefined>;
}

export interface BmsProtocol<Config extends BmsConfig = BmsConfig> {
  /** Such as "JK". */
  make: string;
  /** As the config names it. */
  type: string;
  bluetooth?: GattProfile & {
    /** What its packs advertise, though owners rename them. */
    service: string;
    /** No other make of battery has this service. */
    isOwnService?: boolean;
    names: RegExp;
    companies?: number[];
  };
  /** The most usual first. */
  bauds: number[];
  /** What to check when a cable brings nothing. */
  silenceAdvice: string;
  frames: FrameRule[];
  /** A frame as it may be recorded: without passwords, and still sound. */
  mask?(frame: Uint8Array): Uint8Array;
  /** Where a reply makes sense only after its request, requests are frames too. */
  isRequest?(frame: Uint8Array): boolean;
  /** Over Bluetooth it keeps sending once it has been asked. */
  streams?: boolean;
  /** Asks in a scan, where its usual round could disturb a device of another make. Gives the addresses that it found. */
  probe?(line: Line): Promise<number[] | undefined>;
  decoder(config: Partial<Config>, from: "bluetooth" | "cable" | "file"): Decoder;
  /** Gives what asks for one round of readings, and outlasts connections. `known` are addresses that once answered. */
  asker(known: number[]): (line: Line) => Promise<void>;
}
