import { SECOND } from "../../lib/util/duration.ts";
import { folderOf } from "../../lib/util/files.ts";
import { Fallible, type Stage } from "./stage.ts";

export const CONFIG_FILE = "/simulated/skerry.yaml";
export const DATA_FOLDER = "/simulated/data";
/** Linux writes out by itself what has waited this long. */
const WRITTEN_BACK = 30 * SECOND;

interface File {
  text: string;
  /** What a power cut leaves of it. */
  synced: string;
  ino: number;
}

const EMPTY: File = { text: "", synced: "", ino: 0 };
const refusal = (code: string, words: string) => Object.assign(new Error(words), { code });

/** An SD card in memory, in the place of Deno's file calls for the site's paths. */
export class Disk extends Fallible<"full" | "read-only" | "failing"> implements Disposable {
  /** Asked before each change. A process that has died changes nothing. */
  mayChange = () => true;
  #files = new Map<string, File>();
  /** The names that a power cut leaves. */
  #synced = new Map<string, File>();
  #dirtySince = Infinity;
  #made = 0;
  #config?: File;
  #real: Record<string, unknown> = {};

  constructor(private world: Stage) {
    super("disk", world);
    for (const [name, simulated] of Object.entries(this.#calls())) {
      const real = this.#real[name] = Reflect.get(Deno, name);
      const isOurs = (path: unknown) => typeof path === "string" && (path === ".env" || path.startsWith("/simulated"));
      Reflect.set(Deno, name, (path: string, a: never, b: never) => (isOurs(path) ? simulated : real)(path, a, b));
    }
  }

  /** Whether it can refuse even what needs no room. */
  get isBroken(): boolean {
    return this.trouble === "read-only" || this.trouble === "failing";
  }

  /** The owner's editor, which no trouble of the data folder stops. */
  saveConfig(text: string): void {
    this.#config = { text, synced: text, ino: ++this.#made };
  }

  losePower(): void {
    this.#writeBack();
    this.#files = new Map(this.#synced);
    for (const file of this.#files.values()) file.text = file.synced;
  }

  [Symbol.dispose](): void {
    Object.assign(Deno, this.#real);
  }

  #calls(): Record<string, (path: string, a: never, b: never) => unknown> {
    return {
      statSync: (path) => {
        if (path === DATA_FOLDER) return { isFile: false, isDirectory: true };
        const { text, ino } = this.#find(path);
        return { isFile: true, size: text.length, ino };
      },
      readFileSync: (path) => new TextEncoder().encode(this.#read(path)),
      readTextFileSync: (path) => this.#read(path),
      readDirSync: () => [],
      mkdirSync: () => {},
      writeTextFileSync: (path, text: string, options?: Deno.WriteFileOptions) => {
        this.#change();
        const file = this.#files.getOrInsert(path, { text: "", synced: "", ino: ++this.#made });
        if (!options?.append) file.text = "";
        if (this.trouble === "full") throw refusal("ENOSPC", "No space left on device (os error 28)");
        file.text += text;
      },
      truncateSync: (path) => (this.#change(), this.#find(path).text = ""),
      removeSync: (path) => (this.#find(path), this.#change(), this.#files.delete(path)),
      renameSync: (path, to: string) => {
        this.#change();
        this.#files.set(to, this.#find(path)).delete(path);
      },
      openSync: (path) => ({
        syncSync: () => this.#sync(path),
        tryLockSync: () => true,
        truncateSync() {},
        writeSync() {},
        [Symbol.dispose]() {},
      }),
    };
  }

  #find(path: string): File {
    const file = path === CONFIG_FILE ? this.#config : path === ".env" ? EMPTY : this.#files.get(path);
    if (!file) throw new Deno.errors.NotFound("No such file or directory");
    return file;
  }

  #read(path: string): string {
    const { text } = this.#find(path);
    if (path.startsWith(DATA_FOLDER)) this.#failSometimes(0.1);
    return text;
  }

  #change(): void {
    if (!this.mayChange()) throw refusal("EIO", "The process has ended");
    if (this.trouble === "read-only") throw refusal("EROFS", "Read-only file system (os error 30)");
    this.#failSometimes(0.2);
    this.#writeBack();
    this.#dirtySince = Math.min(this.#dirtySince, this.world.time.now);
  }

  #failSometimes(share: number): void {
    if (this.trouble === "failing" && this.world.dice.chance(share)) {
      throw refusal("EIO", "Input/output error (os error 5)");
    }
  }

  #sync(path: string): void {
    this.#change();
    const file = this.#files.get(path);
    if (file) return void (file.synced = file.text);
    for (const name of this.#synced.keys()) if (folderOf(name) === path) this.#synced.delete(name);
    for (const [name, file] of this.#files) if (folderOf(name) === path) this.#synced.set(name, file);
  }

  #writeBack(): void {
    if (this.world.time.now - this.#dirtySince < WRITTEN_BACK) return;
    [this.#synced, this.#dirtySince] = [new Map(this.#files), Infinity];
    for (const file of this.#files.values()) file.synced = file.text;
  }
}
