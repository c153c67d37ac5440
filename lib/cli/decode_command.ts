import * as field from "../fields/fields.ts";
import { loadSettings } from "../config/load_settings.ts";
import { impossibleTemperatures, withMissing } from "../model/temperature.ts";
import { CAPTURE_READERS, type CaptureOptions } from "../sources/captures.ts";
import { descriptorOf, DESCRIPTORS } from "../sources/source_types.ts";
import { fileProblem, InputError, quoted } from "../util/errors.ts";
import { suggest } from "../util/suggest.ts";
import { readFlag } from "./options.ts";
import { count, note, say } from "./output.ts";
import { readSourceFlags } from "./source_flags.ts";

const MAX_PROBLEMS_SHOWN = 10;

export async function decodeCommand(
  name: string,
  path: string,
  flags: { source?: string; [flag: string]: string | boolean | undefined },
): Promise<void> {
  const type = field.findChoice(name, DESCRIPTORS.map(({ type }) => type));
  const { whyNoCapture, capture } = descriptorOf({ type }) ?? {};
  if (whyNoCapture) throw new InputError(whyNoCapture);
  const format = readFlag("format", field.choice("format", Object.keys(CAPTURE_READERS)), name);
  const options = {
    ...flags.source && configured(flags.source, format),
    ...readSourceFlags(capture?.flags ?? [], flags),
  };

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
  if (source) return { ...source };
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
