// Finds the mistakes in what a config or a profile's file says under `registers`.
import type { Complain } from "../../fields/fields.ts";
import { suggest } from "../../util/suggest.ts";
import { withChanges } from "./changes.ts";
import {
  type Change,
  type Changes,
  entryIn,
  FINISHING_KEYS,
  type ModbusProfile,
  OPERATIONS,
  termsOf,
} from "./profile.ts";
import { checkRegister } from "./register_config.ts";

/** A group as far as it could be read, without the entries that were refused already. */
export function soundPart(changes: unknown): Changes {
  if (typeof changes !== "object" || !changes || Array.isArray(changes)) return {};
  const isSound = (change: unknown) =>
    change === false || (typeof change === "object" && change && !Array.isArray(change) &&
      OPERATIONS.every((operation) => !(operation in change) || Array.isArray((change as Change)[operation])));
  return Object.fromEntries(Object.entries(changes).filter(([, change]) => isSound(change)));
}

function namesIn({ registers, computed }: ModbusProfile): string[] {
  return [...new Set([...Object.keys(registers), ...Object.keys(computed ?? {})])];
}

/** `bases` are the profile as each of its variants has it. A change must suit every one that it applies to. */
export function checkChanges(changes: Changes, bases: ModbusProfile[], complain: Complain): void {
  const known = [...new Set(bases.flatMap(namesIn))];
  const results = bases.map((base) => withChanges(base, changes));
  for (const [name, change] of Object.entries(changes)) {
    const blame = (key: string, message: string) => complain([name, key], message);
    const operations = OPERATIONS.filter((operation) => change && change[operation]);
    if (!known.includes(name) && !operations.length && !(change && Object.hasOwn(change, "address"))) {
      const other = known.length ? ` To change one of the profile's: ${suggest(name, known)}` : "";
      complain([name], `This register needs an "address".${other}`);
    } else if (change) {
      if (operations.length) checkFormula(name, change, results, blame);
      for (const profile of results) {
        const register = entryIn(profile.registers, name);
        if (register) checkRegister(register, profile, blame);
        else if (entryIn(profile.computed, name)) checkFinishing(change, blame);
      }
      if (change.writable && new Set(bases.map(({ registers }) => entryIn(registers, name))).size > 1) {
        blame("writable", `This register differs between models. Name the "variant" first.`);
      }
    }
  }
}

function checkFinishing(change: Change, blame: (key: string, message: string) => void): void {
  const allowed: string[] = [...FINISHING_KEYS, ...OPERATIONS];
  for (const key of Object.keys(change).filter((key) => !allowed.includes(key))) {
    blame(key, `This quantity is worked out from others, so it has no "${key}".`);
  }
  if (change.min! > change.max!) blame("min", `This is above "max", so no value could pass. Swap them.`);
}

function checkFormula(
  name: string,
  change: Change,
  profiles: ModbusProfile[],
  blame: (key: string, message: string) => void,
): void {
  const [operation, second] = OPERATIONS.filter((operation) => change[operation]);
  if (second) return blame(second, `This has "${operation}" already. Make one of the two a quantity of its own.`);
  const terms = change[operation]!;
  if (terms.length < (operation === "sum" ? 1 : 2) || (operation === "quotient" && terms.length > 2)) {
    return blame(operation, `List ${operation === "quotient" ? "two" : "two or more"} quantities, as in [a, b].`);
  }
  const known = [...new Set(profiles.flatMap(namesIn))];
  for (const term of terms.filter(Boolean)) {
    const givesWords = ({ registers }: ModbusProfile) =>
      entryIn(registers, term)?.enum ?? entryIn(registers, term)?.bits;
    if (!known.includes(term)) return blame(operation, `No register is called "${term}". ${suggest(term, known)}`);
    if (profiles.some(givesWords)) return blame(operation, `"${term}" gives words, and no number.`);
  }
  if (profiles.some((profile) => dependsOnItself(name, profile))) {
    blame(operation, "This is worked out from itself. Give the registers that it is made of other names.");
  }
}

function dependsOnItself(name: string, { computed }: ModbusProfile): boolean {
  const termsFor = (name: string) => entryIn(computed, name)?.flatMap(termsOf) ?? [];
  const reached = new Set(termsFor(name));
  for (const term of reached) for (const next of termsFor(term)) reached.add(next);
  return reached.has(name);
}
