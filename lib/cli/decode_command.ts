import * as field from "../fields/fields.ts";
import { loadSettings } from "../config/load_settings.ts";
import { impossibleTemperatures, withMissing } from "../model/temperature.ts";
import { CAPTURE_READERS, type CaptureOptions } from "../sources/captures.ts";
import { parityField } from "../sources/marine/config.ts";
import { keyField } from "../sources/victron_ble/config.ts";
import { fileProblem, InputError, quoted } from "../util/errors.ts";
import { suggest } from "../util/suggest.ts";
import { readFlag } from "./options.ts";
import { count, note, say } from "./output.ts";

const MAX_PROBLEMS_SHOWN = 10;
const FORMATS = Object.keys(CAPTURE_READERS) as (keyof typeof CAPTURE_READERS)[];

export async function decodeCommand(
  name: string,
  path: string,
  flags: { key?: string; source?: string; parity?: string; ais?: boolean },
): Promise<void> {
  if (/^modbus$/i.test(name)) {
    throw new InputError(
      `A Modbus reply does not say which registers it holds. To see a device's values, use "skerry scan".`,
    );
  }
  const format = readFlag("format", field.choice("format", FORMATS), name);
  const options = flags.source ? configured(flags.source, format) : {};
  if (flags.key !== undefined) options.key = readFlag("--key", keyField, flags.key);

  if (flags.parity) options.parity = readFlag("--parity", parityField, flags.parity);
  options.ais = flags.ais;

  let [readings, problems] = [0, 0];
  for await (const finding of CAPTURE_READERS[format](await open(path), options)) {
    if ("values" in finding) {
      readings++;
      say(JSON.stringify({ ...finding, values: withMissing(finding.values, impossibleTemperatures(finding.values)) }));
    } else if ("note" in finding) note(`${path}: ${finding.note}`);
    else if (++problems <= MAX_PROBLEMS_SHOWN) note(`${path}: ${finding.problem}`);
  }
  if (problems > MAX_PROBLEMS_SHOWN) note(`… and ${count(problems - MAX_PROBLEMS_SHOWN, "more problem")}.`);
  if (!readings) throw new InputError(`${path} holds no ${format} reading.${problems ? "" : " Is that its format?"}`);
}

function configured(id: string, format: string): CaptureOptions {
  const sources = loadSettings(Deno.env.toObject()).config.sources.filter(({ type }) => type === format);
  const source = sources.find((source) => source.id === id);
  if (source) return { ...source } as CaptureOptions;
  const advice = sources.length ? ` ${suggest(id, sources.map(({ id }) => id))}` : "";
  throw new InputError(`--source: The config has no ${format} source called ${quoted(id)}.${advice}`);
}

async function open(path: string): Promise<AsyncIterable<Uint8Array>> {
  if (path === "-") return Deno.stdin.readable;
  try {
    const file = await Deno.open(path);
    if ((await file.stat()).isDirectory) throw new Deno.errors.IsADirectory();
    return file.readable;
  } catch (error) {
    throw new InputError(`${path} cannot be read: ${fileProblem(error)}.`);
  }
}
