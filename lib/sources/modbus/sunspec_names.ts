// The devices behind a SunSpec gateway are called `<id>_<block>`, with the hub port after it where there can be several.
import type { ModbusProfile, SunSpecBlock } from "./profile.ts";

export function deviceOf(source: string, { name, repeats }: SunSpecBlock, port: number): string {
  return `${source}_${name}${repeats ? `_${port}` : ""}`;
}

export function blockOf(device: string, source: string, blocks: ModbusProfile["sunspec"]): SunSpecBlock | undefined {
  const port = Number(/\d+$/.exec(device)?.[0]);
  return Object.values(blocks ?? {}).filter((block) => typeof block !== "string")
    .find((block) => deviceOf(source, block, port) === device);
}

/** The entries that belong to a block, under the names that its device gives them. */
export function ownEntries<T>(group: Record<string, T>, { name }: SunSpecBlock): Record<string, T> {
  return Object.fromEntries(
    Object.entries(group).filter(([key]) => key.startsWith(`${name}_`))
      .map(([key, value]) => [key.slice(name.length + 1), value]),
  );
}
