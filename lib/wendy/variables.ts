// Wendy's environment variables.
import * as field from "../fields/fields.ts";
import { InputError, quoted } from "../util/errors.ts";
import { folderOf } from "../util/files.ts";

const host = field.scalar("a host's name or address", (text) => {
  if (/^[\w.-]{1,253}$/.test(text)) return text;
  const address = /^\[?([0-9a-f.]*:[0-9a-f.]*:[0-9a-f:.]*)\]?$/i.exec(text)?.[1];
  if (address) return `[${address}]`;
  throw new InputError(`${quoted(text)} is not a host. Give a name or an address alone, with no port or scheme.`);
});
const port = field.integer(1, 65535);

const SITE_VARIABLES = {
  WENDY_MODBUS_HOST: host,
  WENDY_MODBUS_PORT: port,
  WENDY_GX_HOST: host,
  WENDY_GX_MODBUS_PORT: port,
  WENDY_MQTT_HOST: host,
  WENDY_MQTT_PORT: port,
  WENDY_ARCHIVE_RETENTION_DAYS: field.integer(1, 36_500),
  WENDY_WINDY_API_KEY: field.line(256),
  WENDY_WINDY_LAT: field.number(-90, 90),
  WENDY_WINDY_LON: field.number(-180, 180),
  CHIA_RPC_HOST: host,
  CHIA_RPC_PORT: port,
  CHIA_CERT_DIR: field.line(1000),
};
export type SiteVariables = field.ValuesOf<typeof SITE_VARIABLES>;

export function readSiteVariables(
  variables: Map<string, string>,
  complain: (name: string, message: string) => void,
): SiteVariables {
  return field.readVariables(SITE_VARIABLES, variables, complain);
}

export function hasWendyVariables(variables: Map<string, string>): boolean {
  return variables.entries().some(([name, value]) => /^(WENDY_|CHIA_RPC_HOST$)/.test(name) && value.trim());
}

/** The SKERRY_ variables that are not set and have one of Wendy's to stand for them: its name, and the value. */
export function standIns(variables: Map<string, string>): Map<string, [name: string, value: string]> {
  const get = (name: string) => variables.get(name)?.trim() ? variables.get(name)! : "";
  // Wendy ignores an upstream in its other roles, so one may be left over in a shared .env.
  const isSource = /^\s*source\s*$/i.test(get("SKERRY_ROLE") || get("WENDY_ROLE"));
  const same = ["ROLE", "PORT", "SECRET", ...isSource ? ["UPSTREAM"] : []];
  const all: [string, [string, string]][] = [
    ...same.map((name): [string, [string, string]] => [`SKERRY_${name}`, [`WENDY_${name}`, get(`WENDY_${name}`)]]),
    ["SKERRY_DATA", ["WENDY_DB_PATH", get("WENDY_DB_PATH") && folderOf(get("WENDY_DB_PATH"))]],
  ];
  return new Map(all.filter(([ours, [, value]]) => value && !get(ours)));
}
