// Rewrites the table in docs/devices.md from the descriptors. Run `deno fmt` after it.
import { DESCRIPTORS } from "../lib/sources/source_types.ts";

export const DEVICES_PAGE = new URL("../docs/devices.md", import.meta.url);
export const TABLE = /(^\|.*\n)+/m;

const EVIDENCE = { "recordings": "Recordings", "some recordings": "Recordings, in part", "documents": "Documents" };

export function deviceRows(): string[][] {
  const all = DESCRIPTORS.flatMap(({ type, manual, devices = [] }) =>
    devices.map((device) => ({ type, manual, ...device }))
  );
  return all.sort((a, b) => a.make.localeCompare(b.make, "en")).map((device) => [
    device.make,
    `[${device.models}](${device.manual})`,
    device.connection,
    `\`${Object.values(device.keys ?? {})[0] ?? device.type}\``,
    EVIDENCE[device.evidence],
  ]);
}

if (import.meta.main) {
  const heading = ["Make", "Models", "Connection", "Type or Modbus profile", "Evidence"];
  const table = [heading, heading.map(() => "-"), ...deviceRows()].map((cells) => `| ${cells.join(" | ")} |\n`).join(
    "",
  );
  Deno.writeTextFileSync(DEVICES_PAGE, Deno.readTextFileSync(DEVICES_PAGE).replace(TABLE, () => table));
}
