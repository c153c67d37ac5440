// How a protocol finds its devices. Scanners give data, which the command prints and a page could show.
import type { Sighting } from "../transport/bluez.ts";
import { PortInUse, type TransportError } from "../transport/byte_stream.ts";
import type { Network } from "../transport/connect.ts";
import type { BleEndpoint, SerialSettings } from "../transport/endpoint.ts";
import type { Clock } from "../util/clock.ts";
import { Refusal } from "../util/errors.ts";

/** An entry for `sources`, as it is written in skerry.yaml. */
export type SourceEntry = { id: string; type: string; [key: string]: unknown };

export interface Found {
  /** What it is, and by which values that was told. Devices name themselves, so this may hold any text. */
  title: string;
  /** Absent where nothing can be read yet. */
  source?: SourceEntry;
  /** What the owner has to do first. */
  advice?: string;
  /** Where a scan would tell more. */
  address?: string;
  /** Nothing shows that it is of this type. */
  isGuess?: boolean;
  /** Another way to read the device before it, and a less likely one. */
  isAlternative?: boolean;
  /** The title adds nothing to the entry. */
  isPlain?: boolean;
}

export interface ScanResult {
  found: Found[];
  /** A sentence on the whole. If nothing was found, it says what to check. */
  summary?: string;
}

export interface ScanContext {
  network: Network;
  clock: Clock;
  /** Ends the scan early. */
  signal: AbortSignal;
  /** Something has been heard on the serial port that is being asked, so it may have a master already. */
  isBusy?: boolean;
  /** What a Bluetooth device advertises. Throws a TransportError if it is not heard. By default BlueZ is asked. */
  sight?(endpoint: BleEndpoint): Promise<Sighting>;
  /** Says how far a long scan has come. */
  progress(text: string): void;
  /** Says something that the owner should know beside what is found. */
  note(text: string): void;
}

/** Knows a device that talks unasked on a serial port. It sends nothing. */
export interface PortListener {
  serial: SerialSettings;
  /** Returns what takes the port's bytes, and answers once it knows the device. */
  begin(path: string): (bytes: Uint8Array) => Found | undefined;
}

/** Knows a device by its advertisements. All protocols share one Bluetooth scan. */
export interface BluetoothListener {
  /** As it goes in "No … device was heard". */
  make: string;
  recognize(sighting: Sighting): Found | undefined;
}

/** Knows a protocol by its frames on a CAN bus. It sends nothing. */
export interface CanListener {
  /** `connect` is such as `can://can0`. Returns what takes pieces of `candump -L` text. Its last answer counts. */
  begin(connect: string): (bytes: Uint8Array) => Found | undefined;
}

/** A protocol has those of the ways that fit it. */
export interface Scanner<Options = unknown> {
  port?: PortListener;
  bluetooth?: BluetoothListener;
  can?: CanListener;
  /** Lists what the kernel already knows of. If there is nothing, it says so in a title. */
  attached?(): Promise<Found[]>;
  /**
   * Asks at an address that its descriptor names, by reads alone. The options are its flags. May throw a TransportError.
   * At `ble://` it is asked only if its `bluetooth` listener knows the device.
   */
  ask?(address: string, options: Options, context: ScanContext): Promise<ScanResult>;
}

export function scanFailure(address: string, error: TransportError): Refusal {
  const advice = error instanceof PortInUse ? ". If Skerry is reading it, stop Skerry first." : "";
  return new Refusal(`${address}: ${error.message}${advice}`);
}
