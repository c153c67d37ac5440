// The flags that protocols add to `decode` and `scan`.
import { type Command, Option } from "commander";
import type { Flag } from "../sources/descriptor.ts";
import { DESCRIPTORS } from "../sources/source_types.ts";
import { readFlag } from "./options.ts";

/** Several protocols may have a flag of one name. Each reads its value in its own way. */
export function withSourceFlags(job: "capture" | "scan", command: Command): Command {
  const flags = DESCRIPTORS.flatMap((descriptor) => descriptor[job]?.flags ?? []);
  for (const alike of Map.groupBy(flags, ({ usage }) => new Option(usage).long).values()) {
    command.option(alike[0].usage, [...new Set(alike.map(({ help }) => help))].join("; "));
  }
  return command;
}

/** The values of those of a protocol's flags that were given. */
export function readSourceFlags(flags: Flag[], given: Record<string, unknown>): Record<string, unknown> {
  return Object.fromEntries(flags.flatMap(({ usage, field }) => {
    const option = new Option(usage);
    const value = given[option.attributeName()];
    if (value === undefined) return [];
    return [[option.attributeName(), field ? readFlag(option.long!, field, String(value)) : value]];
  }));
}
