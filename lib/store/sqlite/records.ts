import { DatabaseSync, type StatementSync } from "node:sqlite";
import { Refusal } from "../../util/errors.ts";
import { DamageError } from "../codec/bytes.ts";
import { frame, unframe } from "../codec/frame.ts";

export const FORMAT_VERSION = 1;
/** The smallest there is, since each commit writes four whole pages for a batch of some 500 bytes. */
export const PAGE_SIZE = 512;
/** The write-ahead log holds an hour, so that the journal is sealed and gone before its pages reach the main file. */
const WAL_BYTES = 4 * 2 ** 20;
const APPLICATION_ID = 0x534b5259; // "SKRY"
const LAST_KEY = Number.MAX_SAFE_INTEGER;
/** SQLite copies what it is given, so small records are all made in these. */
const [textRoom, frameRoom] = [new Uint8Array(4096), new Uint8Array(4096)];
const encoder = new TextEncoder();

/**
 * A SQLite file of checksummed records under integer keys. It has one table and no free pages, so every leaf page
 * holds live records and a damaged file can be read page by page, without its tree (see carve.ts).
 */
export class Records {
  #db: DatabaseSync;
  #statements = new Map<string, StatementSync>();

  /** Opens or creates a file. Throws a Refusal if it is not one this version may touch. */
  constructor(readonly path: string, readonly readOnly = false) {
    this.#db = readOnly ? openReadOnly(path) : new DatabaseSync(path);
    try {
      this.#db.exec("PRAGMA busy_timeout = 5000; PRAGMA cache_size = -256; PRAGMA cell_size_check = ON");
      this.#checkFormat();
      if (!readOnly) {
        this.#db.exec(`
          PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL;
          PRAGMA journal_size_limit = ${WAL_BYTES}; PRAGMA wal_autocheckpoint = ${WAL_BYTES / PAGE_SIZE}`);
      }
    } catch (error) {
      this.#db.close();
      throw error;
    }
  }

  #checkFormat(): void {
    const version = this.#scalar("PRAGMA user_version") as number;
    if (!this.readOnly && this.#scalar("SELECT count(*) FROM sqlite_schema") === 0) {
      this.#db.exec(`
        PRAGMA page_size = ${PAGE_SIZE}; PRAGMA auto_vacuum = FULL;
        BEGIN;
        CREATE TABLE records (key INTEGER PRIMARY KEY, data BLOB NOT NULL);
        PRAGMA application_id = ${APPLICATION_ID}; PRAGMA user_version = ${FORMAT_VERSION};
        COMMIT`);
    } else if (this.#scalar("PRAGMA application_id") !== APPLICATION_ID) {
      throw new Refusal(`${this.path} is not a Skerry file. Move it away, or set SKERRY_DATA to another folder.`);
    } else if (version > FORMAT_VERSION) {
      throw new Refusal(
        `${this.path} has format ${version}, and this Skerry reads up to ${FORMAT_VERSION}. Upgrade Skerry to open it.`,
      );
    }
  }

  get(key: number): Uint8Array | undefined {
    const row = this.#statement("SELECT data FROM records WHERE key = ?").get(key);
    return row && unframe(key, row.data);
  }

  has(key: number): boolean {
    return this.#statement("SELECT 1 FROM records WHERE key = ?").get(key) !== undefined;
  }

  /** Writes nothing to the disk if the record is already so. */
  put(key: number, payload: Uint8Array): void {
    this.#statement(
      "INSERT INTO records VALUES (?, ?) ON CONFLICT DO UPDATE SET data = excluded.data WHERE data != excluded.data",
    ).run(key, frame(key, payload, frameRoom));
  }

  getJson<T>(key: number): T | undefined {
    const payload = this.get(key);
    return payload && JSON.parse(new TextDecoder().decode(payload));
  }

  putJson(key: number, value: unknown): void {
    const text = JSON.stringify(value);
    const { read, written } = encoder.encodeInto(text, textRoom);
    this.put(key, read === text.length ? textRoom.subarray(0, written) : encoder.encode(text));
  }

  delete(from: number, to = from + 1): void {
    this.#statement("DELETE FROM records WHERE key >= ? AND key < ?").run(from, to);
  }

  /** Keys from `from` up to `to`, rising. */
  keys(from: number, to: number, limit = -1): number[] {
    return this.#statement("SELECT key FROM records WHERE key >= ? AND key < ? ORDER BY key LIMIT ?")
      .all(from, to, limit).map((row) => row.key as number);
  }

  firstKey(from: number, to: number): number | undefined {
    return this.keys(from, to, 1)[0];
  }

  lastKey(from: number, to: number): number | undefined {
    return this.#statement("SELECT key FROM records WHERE key >= ? AND key < ? ORDER BY key DESC LIMIT 1")
      .get(from, to)?.key as number | undefined;
  }

  /** All of `work` reaches the disk, or none. Inside another transaction it is simply part of that one. */
  transaction<T>(work: () => T): T {
    if (this.#db.isTransaction) return work();
    this.begin();
    try {
      const result = work();
      this.commit();
      return result;
    } catch (error) {
      if (this.#db.isTransaction) this.#db.exec("ROLLBACK");
      throw error;
    }
  }

  /** Takes the file's read lock once for all of `work`, which must not write, and not for each record. */
  reading<T>(work: () => T): T {
    if (this.#db.isTransaction) return work();
    this.#db.exec("BEGIN");
    try {
      return work();
    } finally {
      if (this.#db.isTransaction) this.#db.exec("ROLLBACK");
    }
  }

  /** Starts a transaction that may span awaits. On a read-only file it holds one unchanging view. */
  begin(): void {
    this.#db.exec(this.readOnly ? "BEGIN" : "BEGIN IMMEDIATE");
  }

  commit(): void {
    this.#db.exec("COMMIT");
  }

  /** Bytes that the file takes once its write-ahead log has been moved in. */
  size(): number {
    return this.#scalar("PRAGMA page_count") as number * PAGE_SIZE;
  }

  /** Moves the write-ahead log into the file, which gives freed pages back to the disk. */
  checkpoint(): void {
    if (!this.#db.isTransaction) this.#db.exec("PRAGMA wal_checkpoint(PASSIVE)");
  }

  /** Reads the whole file. Throws if its structure or any record is damaged. */
  verify(): void {
    const verdict = this.#scalar("PRAGMA quick_check(1)");
    if (verdict !== "ok") throw new DamageError("its pages do not fit together");
    for (let keys = this.keys(0, LAST_KEY, 500); keys.length; keys = this.keys(keys.at(-1)! + 1, LAST_KEY, 500)) {
      for (const key of keys) this.get(key);
    }
  }

  /** Writes a consistent copy to a new file, even while another process writes to this one. */
  copyTo(path: string): void {
    // Row by row, since Deno allows VACUUM INTO only to a process with every permission. One SELECT is one view.
    using copy = new Records(path);
    copy.#db.exec(`PRAGMA journal_mode = DELETE; PRAGMA user_version = ${this.#scalar("PRAGMA user_version")}`);
    const insert = copy.#statement("INSERT INTO records VALUES (?, ?)");
    copy.transaction(() => {
      for (const { key, data } of this.#statement("SELECT key, data FROM records ORDER BY key").iterate()) {
        insert.run(key, data);
      }
    });
  }

  /** Rolls back a transaction that is still open. */
  close(): void {
    if (this.#db.isOpen) this.#db.close();
  }

  [Symbol.dispose](): void {
    this.close();
  }

  #scalar(sql: string): unknown {
    return Object.values(this.#statement(sql).all()[0])[0];
  }

  #statement(sql: string): StatementSync {
    return this.#statements.get(sql) ?? this.#statements.getOrInsert(sql, this.#db.prepare(sql));
  }
}

function openReadOnly(path: string): DatabaseSync {
  const db = new DatabaseSync(path, { readOnly: true });
  try {
    db.exec("PRAGMA busy_timeout = 5000; PRAGMA user_version");
    return db;
  } catch (error) {
    db.close();
    if (!/unable to open|readonly|disk I\/O/.test(String(error))) throw error;
    // On a read-only or full disk SQLite cannot make the side file that sharing needs, and nobody is writing.
    return new DatabaseSync(`file:${encodeURI(path).replace(/[?#]/g, encodeURIComponent)}?immutable=1`, {
      readOnly: true,
    });
  }
}

export function isDamage(error: unknown): boolean {
  return error instanceof DamageError ||
    /disk image is malformed|malformed database schema|file is not a database/.test(String(error));
}
