import { configJsonSchema, schemaText, sourceJsonSchema } from "../config/json_schema.ts";
import { filesOf, loadEnvironment, loadSettings, loadWendyConfig } from "../config/load_settings.ts";
import { SCHEMA_LINE, writeSchemaFile } from "../config/schema_file.ts";
import { starterConfig } from "../config/starter.ts";
import { revertConfig } from "../config/versions.ts";
import { fileProblem, InputError, Refusal } from "../util/errors.ts";
import { count, note, say, write } from "./output.ts";

export function initCommand(chosenFile?: string, { fromWendy = false } = {}): void {
  const text = fromWendy ? loadWendyConfig(Deno.env.toObject()) : starterConfig(Temporal.Now.timeZoneId());
  if (!text) throw new InputError("No WENDY_ variable is set. Run this in the folder that has Wendy's .env.");
  if (fromWendy && !chosenFile) return text.trimEnd().split("\n").forEach(say);
  const file = chosenFile ?? filesOf(loadEnvironment(Deno.env.toObject())).configFile;
  try {
    Deno.writeTextFileSync(file, fromWendy ? `${SCHEMA_LINE}\n${text}` : text, { createNew: true });
  } catch (error) {
    if (error instanceof Deno.errors.AlreadyExists) {
      throw new InputError(`${file} already exists, and was left as it is. Name another file.`);
    }
    throw new Refusal(`${file} cannot be written: ${fileProblem(error)}.`);
  }
  writeSchemaFile(file, schemaText(), note);
  say(fromWendy ? `Wrote ${file}.` : `Wrote ${file}. Add your sources to it, then run "skerry check".`);
}

export function schemaCommand(sourceType?: string): void {
  write(`${JSON.stringify(sourceType === undefined ? configJsonSchema() : sourceJsonSchema(sourceType), null, 2)}\n`);
}

export function checkCommand(chosenFile?: string): void {
  const { config: { site, sources, derived, alarms, notifiers, outputs, controls = [] }, configFile, fromWendy } =
    loadSettings(
      Deno.env.toObject(),
      chosenFile,
    );
  if (!configFile && !fromWendy) {
    return say(`There is no skerry.yaml here, so Skerry would read no devices. "skerry init" writes one.`);
  }
  say(
    `${configFile ?? "The config from Wendy's variables"} is valid: site ${site.id} in ${site.timezone}, with ${
      count(sources.length, "source")
    }.`,
  );
  for (const source of sources) {
    const profile = "profile" in source &&
      (typeof source.profile === "string" ? source.profile : "a profile of your own");
    say(`  ${source.id}: ${source.type}${profile ? `, ${profile}` : ""}`);
  }
  const others = Object.entries({
    "derived metric": derived,
    "alarm": alarms,
    "notifier": notifiers,
    "output": outputs,
    "control": controls,
  }).filter((
    [, { length }],
  ) => length);
  if (others.length) say(`  and ${others.map(([what, { length }]) => count(length, what)).join(", ")}`);
}

export function undoCommand(): void {
  const { configFile, keptAs } = revertConfig(loadEnvironment(Deno.env.toObject()), note);
  say(`${configFile} is as it was before.${keptAs ? ` What it held is kept as ${keptAs}.` : ""}`);
}
