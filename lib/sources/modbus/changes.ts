// Lays a variant's or an owner's changes over a profile.
import {
  type Changes,
  FINISHING_KEYS,
  type Formula,
  type ModbusProfile,
  OPERATIONS,
  type Register,
} from "./profile.ts";

const FORMULA_DECIMALS = 3;

/** A change to a quantity that the profile lacks is passed over, since it may be meant for another variant. */
export function withChanges(profile: ModbusProfile, changes: Changes | null | undefined): ModbusProfile {
  const registers = new Map(Object.entries(profile.registers));
  const computed = new Map(Object.entries(profile.computed ?? {}));
  const finishing = new Map(Object.entries(profile.finishing ?? {}));
  for (const [name, change] of Object.entries(changes ?? {})) {
    if (change === false) { for (const group of [registers, computed, finishing]) group.delete(name); }
    if (!change) continue;
    const operation = OPERATIONS.find((operation) => change[operation]);
    if (operation) {
      registers.delete(name);
      finishing.delete(name);
      computed.set(name, [
        { [operation]: change[operation], decimals: change.decimals ?? FORMULA_DECIMALS } as Formula,
      ]);
    }
    if (!operation && (registers.has(name) || Object.hasOwn(change, "address"))) {
      registers.set(name, { ...registers.get(name), ...change } as Register);
    } else if (computed.has(name)) {
      const given = FINISHING_KEYS.filter((key) => change[key] !== undefined).map((key) => [key, change[key]]);
      finishing.set(name, { ...finishing.get(name), ...Object.fromEntries(given) });
    }
  }
  return {
    ...profile,
    registers: Object.fromEntries(registers),
    computed: Object.fromEntries(computed),
    ...finishing.size > 0 && { finishing: Object.fromEntries(finishing) },
  };
}

/** The profile with some of its registers alone, and nothing that is made of them. */
export function withRegisters(profile: ModbusProfile, registers: Record<string, Register>): ModbusProfile {
  return { ...profile, registers, computed: {} };
}
