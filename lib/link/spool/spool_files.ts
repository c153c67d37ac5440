import { crc32 } from "../../store/codec/frame.ts";
import type { KnownUnits } from "../../store/unit_log.ts";
import { Refusal } from "../../util/errors.ts";
import { freeBytes } from "../../util/files.ts";
import type { Boots } from "../machine/marks.ts";
import type { Stretch } from "../stretches.ts";
import type { Epoch } from "./epochs.ts";
import { decodeTally, encodeTally, type LogTally } from "./log_tally.ts";

const SPOOL_VERSION = 1;
const SEGMENT_NAME = /^(\d+)-(\d+)(?:-(\d+))?\.(log|pack)$/;
const UNSENT_KEPT = 20;

/** Values that will never reach the display. */
export interface Loss {
  values: number;
  /** When it last happened, and why. */
  time: number;
  reason: string;
}

export interface SpoolState {
  units?: KnownUnits;
  instance: string;
  boots?: Boots;
  epochs: Epoch[];
  /** Stretches of this machine's time whose readings went out with other times. */
  restamped?: Stretch[];
  losses: Partial<Record<"full" | "damaged" | "refused" | "cut", Loss>>;
}

/** A `.log` is being added to. A `.pack` is closed, compressed as a whole, and has its number of values in its name. */
export interface Segment {
  number: number;
  epoch: number;
  values?: number;
  bytes: number;
}

/** The spool's folder. All of it is asynchronous, so that a slow card holds up no poll. */
export class SpoolFiles {
  constructor(readonly folder: string) {}

  async readState(): Promise<SpoolState> {
    const saved = await Deno.readTextFile(`${this.folder}/state.json`).then(JSON.parse).catch(() => undefined);
    if (saved?.version > SPOOL_VERSION) {
      throw new Refusal(`${this.folder} has format ${Number(saved.version)}. Upgrade Skerry to send what is in it.`);
    }
    return { instance: crypto.randomUUID(), epochs: [], losses: {}, ...saved };
  }

  writeState(state: SpoolState): Promise<void> {
    return this.#replace("state.json", new TextEncoder().encode(JSON.stringify({ ...state, version: SPOOL_VERSION })));
  }

  /** Oldest first. */
  async list(): Promise<Segment[]> {
    const segments: Segment[] = [];
    for (const { name } of await Array.fromAsync(Deno.readDir(this.folder)).catch(() => [])) {
      const [, number, epoch, values] = SEGMENT_NAME.exec(name) ?? [];
      if (!number) continue;
      const { size: bytes } = Deno.statSync(`${this.folder}/${name}`);
      segments.push({
        number: Number(number),
        epoch: Number(epoch),
        values: values ? Number(values) : undefined,
        bytes,
      });
    }
    return segments.sort((a, b) => a.number - b.number);
  }

  read(segment: Segment): Promise<Uint8Array> {
    return Deno.readFile(`${this.folder}/${nameOf(segment)}`);
  }

  writePack(segment: Segment, bytes: Uint8Array): Promise<void> {
    return this.#replace(nameOf(segment), bytes);
  }

  /** Resolves once the bytes are on disk. */
  async append(log: Segment, bytes: Uint8Array): Promise<void> {
    const isNew = log.bytes === 0;
    if (isNew) await Deno.mkdir(this.folder, { recursive: true });
    await writeSynced(`${this.folder}/${nameOf(log)}`, bytes, { append: true, create: isNew });
    if (isNew) await this.#syncFolder();
    log.bytes += bytes.length;
  }

  readTally(): Promise<LogTally | undefined> {
    return Deno.readFile(`${this.folder}/tally`).then(decodeTally).catch(() => undefined);
  }

  /**
   * In place and without a sync, so the card gets it only when the system next writes back, about twice a minute. After
   * a power cut it may therefore count too few, but never too many.
   */
  async writeTally(tally: LogTally): Promise<void> {
    const file = await Deno.open(`${this.folder}/tally`, { write: true, create: true }).catch(() => {});
    await file?.write(encodeTally(tally)).catch(() => {}).finally(() => file.close());
  }

  removeTally(): Promise<void> {
    return Deno.remove(`${this.folder}/tally`).catch(() => {});
  }

  /** A file that stays is only sent again. */
  remove(segment: Segment): Promise<void> {
    return Deno.remove(`${this.folder}/${nameOf(segment)}`).catch(() => {});
  }

  /** Keeps the newest few files that were damaged or that the display refused, for a bug report or a rescue. */
  async keepUnsent(time: number, bytes: Uint8Array): Promise<void> {
    const folder = `${this.folder}/unsent`;
    await Deno.mkdir(folder, { recursive: true });
    await Deno.writeFile(`${folder}/${time}-${crc32(bytes)}.pack`, bytes);
    const names = (await Array.fromAsync(Deno.readDir(folder))).map(({ name }) => name).sort();
    for (const name of names.slice(0, -UNSENT_KEPT)) await Deno.remove(`${folder}/${name}`);
  }

  freeBytes(): Promise<number> {
    return freeBytes(this.folder).catch(() => Infinity);
  }

  async #replace(name: string, bytes: Uint8Array): Promise<void> {
    await Deno.mkdir(this.folder, { recursive: true });
    await writeSynced(`${this.folder}/draft`, bytes, { write: true, create: true, truncate: true });
    await Deno.rename(`${this.folder}/draft`, `${this.folder}/${name}`);
    await this.#syncFolder();
  }

  async #syncFolder(): Promise<void> {
    const folder = await Deno.open(this.folder);
    await folder.sync().finally(() => folder.close());
  }
}

function nameOf({ number, epoch, values }: Segment): string {
  return `${String(number).padStart(8, "0")}-${epoch}${values === undefined ? ".log" : `-${values}.pack`}`;
}

async function writeSynced(path: string, bytes: Uint8Array, options: Deno.OpenOptions): Promise<void> {
  using file = await Deno.open(path, options);
  for (let written = 0; written < bytes.length;) written += await file.write(bytes.subarray(written));
  await file.syncData();
}
