import { withRegisters } from "./changes.ts";
import type { ResolvedSource } from "./config.ts";
import { ModbusException, WrongDevice } from "./errors.ts";
import { FIRST_RISKY_ADDRESS, type ModbusProfile, type Register } from "./profile.ts";
import { type Fetched, type ReadRange, RegisterReader } from "./register_reader.ts";
import { isBlank, readTypeCode, variantFor } from "./variants.ts";

/** In this long between two polls, a cable can be moved to another device. */
const SWAP_TIME = 20_000;
/** A device whose code was not known may have been booting, so it is asked again after this long. */
const DOUBT_TIME = 60_000;

export interface Polled extends Fetched {
  /** The profile of the model that the device has turned out to be. */
  profile: ModbusProfile;
  /** Why that may not be the right one. */
  doubt?: string;
}

interface Choice {
  profile: ModbusProfile;
  hasKnownCode: boolean;
  doubt?: string;
  madeAt: number;
}

/** Finds out which model a device is, makes sure that the profile is for it, and fetches its registers. */
export class DeviceReader {
  /** For each profile, its safe registers and then any that could harm another device. */
  #readers = new Map<ModbusProfile, [safe: RegisterReader, risky?: RegisterReader]>();
  #choice?: Choice;
  #lastRead = -Infinity;

  constructor(private source: Pick<ResolvedSource, "profile" | "models">) {}

  /** Throws what a RegisterReader throws, and WrongDevice. */
  async fetch(read: ReadRange, now: number): Promise<Polled> {
    const fetchSafe = (profile: ModbusProfile) => this.#readersOf(profile)[0].fetch(read, now);
    const isOld = now - this.#lastRead > SWAP_TIME || (this.#choice?.doubt && now - this.#choice.madeAt > DOUBT_TIME);
    let choice = isOld ? undefined : this.#choice;
    let fetched: Fetched | undefined;
    // It stays forgotten if this poll fails, since a cable that has been out may now be in another device.
    this.#choice = undefined;
    if (!choice) {
      // First, so that silence at the type code is known to come from a device that is there.
      const tried = await fetchSafe(this.source.profile).catch(async (error) => {
        if (error instanceof ModbusException && error.refusesRange) await this.#choose(read, now);
        throw error;
      });
      choice = await this.#choose(read, now);
      if (choice.profile === this.source.profile) fetched = tried;
    }
    fetched ??= await fetchSafe(choice.profile);
    checkProof(fetched, choice);
    const risky = await this.#readersOf(choice.profile)[1]?.fetch(read, now, true) ?? { words: [], refused: [] };
    [this.#choice, this.#lastRead] = [choice, now];
    return {
      words: new Map([...fetched.words, ...risky.words]),
      refused: [...fetched.refused, ...risky.refused],
      profile: choice.profile,
      doubt: choice.doubt,
    };
  }

  replan(): void {
    for (const reader of [...this.#readers.values()].flat()) reader?.replan();
  }

  #readersOf(profile: ModbusProfile): [RegisterReader, RegisterReader?] {
    return this.#readers.getOrInsertComputed(profile, () => {
      const isRisky = ([, { address }]: [string, Register]) => address >= FIRST_RISKY_ADDRESS;
      const { safe, risky } = Object.groupBy(
        Object.entries(profile.registers),
        (entry) => isRisky(entry) ? "risky" : "safe",
      );
      if (!profile.proof || !safe || !risky) return [new RegisterReader(profile)];
      const readerOf = (registers: [string, Register][]) =>
        new RegisterReader(withRegisters(profile, Object.fromEntries(registers)));
      return [readerOf(safe), readerOf(risky)];
    });
  }

  async #choose(read: ReadRange, madeAt: number): Promise<Choice> {
    const { profile, models } = this.source;
    if (!profile.type_code) return { profile, hasKnownCode: false, madeAt };
    const code = await readTypeCode(profile, read);
    const model = variantFor(code, models);
    if (model?.wrong) throw new WrongDevice(model.wrong);
    if (model) return { profile: model.profile, hasKnownCode: Boolean(model.codes), madeAt };
    const told = code === null ? "It gives no type code" : `Its type code, ${code}, is not one that the profile knows`;
    const doubt = `${told}. Compare its values with its display, and then name its "variant" in the config.`;
    return { profile, hasKnownCode: false, doubt, madeAt };
  }
}

function checkProof({ words }: Fetched, { profile: { proof, registers }, hasKnownCode }: Choice): void {
  if (!proof) return;
  const kept = proof.filter((name) => Object.hasOwn(registers, name));
  if (!isBlank(words, hasKnownCode || !kept.length ? undefined : kept)) return;
  throw new WrongDevice("It answers only zeros where its values should be. Is the profile right for this device?");
}
