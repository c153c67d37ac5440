// All that the rest of Skerry may know of a protocol. Every site loads every descriptor, so code goes behind a `load`.
import type { KeyQuestion, Written } from "../model/setup.ts";
import type { Complain, Field } from "../fields/fields.ts";
import type { Origin } from "../model/origin.ts";
import { splitMetric } from "../model/reading.ts";
import type { CaptureReader } from "./capture_reader.ts";
import type { Scanner } from "./scanner.ts";
import type { RunSources } from "./source.ts";

/** Unless they are `complete`, the device may have others too. */
export interface Offer {
  quantities: string[];
  complete: boolean;
}

export type KnownOrigin = Partial<Origin>;

/** A flag that a protocol adds to a command. Its value arrives under its name in camel case. */
export interface Flag {
  /** Such as `--key <hex>`. */
  usage: string;
  help: string;
  /** Reads its value. A flag without one is true when it is given. */
  field?: Field<unknown>;
}

/** How `skerry scan` finds its devices. */
export interface Scanning {
  load?(): Promise<Scanner<never>>;
  /** The addresses at which its scanner asks: `tcp` for `tcp://host`, and serial ports. */
  schemes?: string[];
  asksOnSerial?: boolean;
  /** It asks at `/dev/hidrawN` too. */
  asksOnHid?: boolean;
  /** It takes minutes to find nothing on a serial port, so there it asks last. On the network it asks first. */
  sweeps?: boolean;
  /** What a USB cable that is made for it calls itself. */
  cableName?: RegExp;
  flags?: Flag[];
}

/** What can be written, as far as the config tells. The code that writes is the `Port` that a running source offers. */
export interface Writes<Config> {
  /** The quantities that the source's own config marks as writable. The config may be half read. */
  marked?(source: Config): string[];
  /** How to mark one, where that is the usual way to allow a write. */
  howToMark?: string;
  /** Undefined if the metric can be written within these bounds. */
  whyNot(source: Config, metric: string, bounds: { min?: number; max?: number }): string | undefined;
  /**
   * Which physical thing a metric stands for, whatever its name, password or speed, and which way round it is worked.
   * Undefined if there is no such thing. Both are stored, so what is given for a config must never change.
   */
  locate(source: Config, metric: string): { place: unknown[]; sense?: unknown } | undefined;
  /** Relays that nothing holds once Skerry has stopped, so that `switch-off` opens them even if none is on record. */
  alwaysOpened?: string[];
}

/** A family of devices that Skerry reads, for docs/devices.md and for choosing one by make and model. */
export interface Supported {
  make: string;
  models: string;
  connection: string;
  /** What its decoding rests on: recordings of real devices, for all or part of it, or documents and drivers alone. */
  evidence: "recordings" | "some recordings" | "documents";
  /** In place of the source type's page. */
  manual?: string;
  /** What a source for it has beside its type. */
  keys?: Record<string, Written>;
}

export interface SourceType<Config extends { id: string; type: string }> {
  type: Config["type"];
  /** Its name in a list of things to choose from. */
  title: string;
  /** The devices that it reads, and its page from `docs/`, for the table in docs/sources.md. */
  reads: string;
  manual: string;
  devices?: Supported[];
  schema: Field<Config>;
  /** Its keys that are `orIncluded`. */
  includes?: string[];
  /** Checks this type's sources against each other. It gets the whole list, wrong entries too. */
  checkTogether?(all: { type: string }[], complain: Complain): void;

  /** The code that runs its sources. */
  load(): Promise<RunSources<Config>>;
  /** The ending of the files that its raw input is recorded in. */
  recordsAs?: string;
  /** What `skerry decode` reads it with. */
  capture?: { load(): Promise<CaptureReader<never>>; flags?: Flag[] };
  /** What to do instead, where a capture cannot be decoded. */
  whyNoCapture?: string;
  scan?: Scanning;
  /** Absent if it only reads. */
  writes?: Writes<Config>;

  /** It opens files under /dev or /sys, whatever its config. A serial port in `connect` needs no mention. */
  needsDevices?: boolean;
  /** Present if several of its sources can be on one connection. Says whether these two can. */
  canShareLine?(a: Config, b: Config): boolean;
  /** What a source holds for itself alone, if that is not its `connect`. */
  occupies?(source: Config): string[];
  /** Whether two sources on one connection read the same device. Without this, they always do. */
  isSameDevice?(a: Config, b: Config): boolean;
  /** Its devices send their values unasked, so a trial can listen in on a running source. */
  talksUnasked?: boolean;
  /** What its form asks at once. A key within another, or within a list's items, is written `topics.quantity`. */
  questions?: Record<string, KeyQuestion>;
  /** What to tell an owner whose trial has heard nothing for as long as `waited` says. */
  whySilent?(source: Config, waited: string): string;
  /** What its devices send may hold a password, so the owner is shown only what its source gives to `tap`. */
  sendsPasswords?: boolean;
  /** A display runs it too. */
  runsOnDisplay?: boolean;

  /** The quantities of one of a source's devices, for finding typos. Undefined if it can have no such device. */
  offer?(source: Config, device: string): Offer | undefined;
  /** Says why a name that starts with the source's id is none of its devices. With `mayBePosted`, it may be another's. */
  whyNoDevice?(source: Config, device: string, mayBePosted: boolean): string | undefined;
  /** It finds devices, and calls them `<id>_…`. */
  findsDevices?: boolean;
  /** How the device that has the source's id is reached, so that totals count no flow twice. */
  origin?(source: Config): KnownOrigin;
  /** The same for a device that it found, by its name. Undefined if it would not give that name. A posted one has no `source`. */
  originOfFound?(device: string, source?: Config): KnownOrigin | undefined;
  /** A site that has it is a boat. */
  isMarine?: boolean;
  /** It may give the site's position. */
  mayHaveGps?: boolean;
  /** The type of output whose stream it could be pointed at by mistake. */
  readsOutput?: string;
}

export function defineSource<Config extends { id: string; type: string }>(
  descriptor: SourceType<Config>,
): SourceType<Config> {
  return descriptor;
}

export function isFoundBy(source: { id: string }, device: string): boolean {
  return device.startsWith(`${source.id}_`);
}

/** What a group in a source's config has for a metric's quantity. */
export function entryFor<T>(metric: string, group?: Record<string, T> | null): T | undefined {
  const quantity = splitMetric(metric)[1];
  return group && Object.hasOwn(group, quantity) ? group[quantity] : undefined;
}
