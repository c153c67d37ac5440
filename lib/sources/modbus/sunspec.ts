// A SunSpec gateway has a chain of blocks, whose addresses differ from site to site. Some of them are devices.
import { SECOND } from "../../util/duration.ts";
import { ModbusException, WrongDevice } from "./errors.ts";
import type { ModbusProfile, SunSpecBlock } from "./profile.ts";
import { type Fetched, type ReadRange, RegisterReader } from "./register_reader.ts";
import { deviceOf } from "./sunspec_names.ts";

const START = 40_000;
/** "SunS" */
const MARKER = [0x5375, 0x6e53];
const END_OF_CHAIN = 0xffff;
const PORT_OFFSET = 2;
const MAX_BLOCKS = 200;
/** A gateway lists a device that is added only after a while, so the chain is followed again this often. */
const WALK_EVERY = 600 * SECOND;

export interface BlockDevice {
  block: SunSpecBlock;
  port: number;
  /** Its quantities begin with the block's name, as in the profile of the whole. */
  profile: ModbusProfile;
}

interface Link extends BlockDevice {
  id: number;
  reader: RegisterReader;
}

export class SunSpecReader {
  #links: Link[] = [];
  #walkedAt = -Infinity;
  /** What the chain has that is not read. */
  unread?: string;

  constructor(private whole: ModbusProfile) {}

  /** Throws what a RegisterReader throws, and WrongDevice. */
  async fetch(read: ReadRange, now: number): Promise<(BlockDevice & Fetched)[]> {
    if (now - this.#walkedAt > WALK_EVERY) {
      this.#links = await this.#walk(read);
      this.#walkedAt = now;
    }
    const all = [];
    for (const link of this.#links) {
      const fetched = await link.reader.fetch(read, now);
      // Blocks move when a device is added or taken away, and this place may now be another's.
      if (fetched.words.get("id")?.[0] !== link.id || fetched.words.get("port")?.[0] !== link.port) {
        this.replan();
        throw new WrongDevice("Its list of devices has changed.");
      }
      all.push({ ...link, ...fetched });
    }
    return all;
  }

  replan(): void {
    this.#walkedAt = -Infinity;
  }

  /** Of other blocks it reads the id and the length alone, since some hold passwords. */
  async #walk(read: ReadRange): Promise<Link[]> {
    const at = (address: number, count: number) => read({ table: "holding", address, count });
    const marker = await at(START, MARKER.length).catch((error) => {
      if (error instanceof ModbusException && error.refusesRange) return [];
      throw error;
    });
    if (String(marker) !== String(MARKER)) throw new WrongDevice("It is not a SunSpec device. Is the profile right?");
    const links = new Map<string, Link>();
    this.unread = undefined;
    for (let address = START + MARKER.length, count = 0; count < MAX_BLOCKS && address < 0xffff; count++) {
      const [id, length] = await at(address, 2);
      if (id === END_OF_CHAIN || id === 0) break;
      const block = this.whole.sunspec![id];
      if (typeof block === "string") this.unread = block;
      else if (block) {
        const [port] = await at(address + PORT_OFFSET, 1);
        const profile = profileAt(address, block, this.whole);
        links.getOrInsert(deviceOf("", block, port), { id, block, port, profile, reader: new RegisterReader(profile) });
      }
      address += 2 + length;
    }
    if (!links.size) throw new WrongDevice(this.unread ?? "It lists no device that the profile can read.");
    return [...links.values()];
  }
}

function profileAt(start: number, block: SunSpecBlock, whole: ModbusProfile): ModbusProfile {
  const isOwn = ([name]: [string, unknown]) => name.startsWith(`${block.name}_`);
  const registers = Object.entries(whole.registers).filter(isOwn)
    .map(([name, register]) => [name, { ...register, address: start + register.address }]);
  return {
    ...whole,
    kind: block.kind,
    registers: {
      id: { address: start, hidden: true },
      port: { address: start + PORT_OFFSET, hidden: true },
      ...Object.fromEntries(registers),
    },
    computed: Object.fromEntries(Object.entries(whole.computed ?? {}).filter(isOwn)),
  };
}
