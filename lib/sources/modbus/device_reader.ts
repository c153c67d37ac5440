import { withRegisters } from "./changes.ts";
import type { ResolvedSource } from "./config.ts";
import { ModbusException, WrongDevice } from "./errors.ts";
import { FIRST_RISKY_ADDRESS, type ModbusProfile } from "./profile.ts";
import { type Fetched, type ReadRange, RegisterReader } from "./register_reader.ts";
import { isBlank, readTypeCode, variantFor } from "./variants.ts";

/** After a silence this long another device may be on the cable. One whose code was not known may have been booting. */
const ASK_AGAIN_AFTER = 60_000;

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
  #readers = new Map<ModbusProfile, RegisterReader>();
  /** What may be asked of a device that is not known yet. */
  #trial: ModbusProfile;
  #choice?: Choice;
  #lastRead = -Infinity;

  constructor(private source: Pick<ResolvedSource, "profile" | "models">) {
    const registers = Object.entries(source.profile.registers);
    const safe = registers.filter(([, { address }]) => address < FIRST_RISKY_ADDRESS);
    this.#trial = source.profile.proof && safe.length && safe.length < registers.length
      ? withRegisters(source.profile, Object.fromEntries(safe))
      : source.profile;
  }

  /** Throws what a RegisterReader throws, and WrongDevice. */
  async fetch(read: ReadRange, now: number): Promise<Polled> {
    const since = this.#choice?.doubt ? this.#choice.madeAt : this.#lastRead;
    let fetched: Fetched | undefined;
    if (!this.#choice || now - since > ASK_AGAIN_AFTER) {
      this.#choice = undefined;
      // First, so that silence at the type code is known to come from a device that is there.
      const tried = await this.#readerOf(this.#trial).fetch(read, now).catch(async (error) => {
        if (error instanceof ModbusException && error.refusesRange) await this.#choose(read, now);
        throw error;
      });
      const choice = await this.#choose(read, now);
      checkProof(tried, choice);
      if (choice.profile === this.#trial) fetched = tried;
      this.#choice = choice;
    }
    const { profile, doubt } = this.#choice;
    fetched ??= await this.#readerOf(profile).fetch(read, now);
    checkProof(fetched, this.#choice);
    this.#lastRead = now;
    return { ...fetched, profile, doubt };
  }

  replan(): void {
    for (const reader of this.#readers.values()) reader.replan();
  }

  #readerOf(profile: ModbusProfile): RegisterReader {
    return this.#readers.getOrInsertComputed(profile, () => new RegisterReader(profile));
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
