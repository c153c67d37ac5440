import { listOf } from "../bms/bytes.ts";
import type { Line } from "../bms/protocol.ts";
import { ALARMS, LIMITS, messageOf, request, VALUES } from "./frames.ts";
import { type Dialect, recordsIn, VERSIONS } from "./records.ts";

/** Where each make's first module is, with its version. */
const USUAL = [[0x20, 2], [0x25, 1], [0x20, 0], [0x20, 1]];
const ADDRESSES = listOf(18, (address) => address);
/** For an address at which nobody is expected. */
const BRIEFLY = { patience: 400 };
/** Once every address has been tried, one is tried again in this many rounds. */
const ROUNDS_BETWEEN_SEARCHES = 5;

/** Asks the modules that it knows, and looks for more unless the config lists them. */
export class ModuleAsker {
  #dialect?: Dialect;
  #known: Set<number>;
  #searches = 0;

  constructor(known: number[]) {
    this.#known = new Set(known);
  }

  async askRound(line: Line): Promise<void> {
    if (!line.rounds) this.#dialect = undefined;
    const first = this.#dialect ? undefined : await this.#findDialect(line);
    if (!this.#dialect) return;
    const { version } = this.#dialect;
    for (const address of line.addresses ?? [...this.#known]) {
      if (address !== first) await this.#askModule(line, version, address);
    }
    if (line.addresses) return;
    // Modules are numbered in a row, so one more is likely after the last.
    if (first !== undefined) {
      for (let next = Math.max(...this.#known) + 1; next < ADDRESSES.length; next++) {
        if (!await this.#askModule(line, version, next)) break;
      }
    } else if (this.#searches < ADDRESSES.length || line.rounds % ROUNDS_BETWEEN_SEARCHES === 0) {
      const address = ADDRESSES[this.#searches++ % ADDRESSES.length];
      if (!this.#known.has(address)) await this.#askModule(line, version, address);
    }
  }

  /** Resolves to the address that answered. Each round tries the likely ones and a few of the rest. */
  async #findDialect(line: Line): Promise<number | undefined> {
    const inEachVersion = (addresses: number[]) =>
      addresses.flatMap((address) => VERSIONS.map((one) => [one, address]));
    const few = () => listOf(2, () => ADDRESSES[this.#searches++ % ADDRESSES.length]);
    const tries = line.addresses
      ? inEachVersion(line.addresses)
      : [...inEachVersion([...this.#known].slice(0, 2)), ...USUAL, ...line.isScan ? [] : inEachVersion(few())];
    for (const [version, address] of tries) {
      if (await this.#askModule(line, version, address)) return (this.#searches = 0, address);
    }
  }

  async #askModule(line: Line, version: number, address: number): Promise<boolean> {
    const isExpected = this.#dialect && (line.addresses?.includes(address) ?? this.#known.has(address));
    const ask = (command: typeof VALUES | typeof LIMITS | typeof ALARMS, waiting?: typeof BRIEFLY) =>
      line.ask(request(version, address, command), (frame) => messageOf(frame).address === address, waiting);
    const answer = await ask(VALUES, isExpected ? undefined : BRIEFLY);
    const reply = answer && messageOf(answer);
    const records = reply && recordsIn(reply.info, reply.version);
    if (!Array.isArray(records)) return false;
    this.#dialect = records[0].dialect;
    this.#known.add(address);
    if (this.#dialect.make === "Pylontech" && !line.isScan) {
      for (const command of [LIMITS, ALARMS]) {
        await ask(command);
      }
    }
    return true;
  }
}
