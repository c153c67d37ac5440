// The JSON Schema that lies beside a config. An editor finds it there also when Skerry is in a container.
import { fileProblem } from "../util/errors.ts";
import { folderOf, writeAtomically } from "../util/files.ts";

export const SCHEMA_FILE = "skerry.schema.json";
/** The comment that tells an editor of it. */
export const SCHEMA_LINE = `# yaml-language-server: $schema=./${SCHEMA_FILE}`;

const NAMES_SCHEMA = /^#[ \t]*yaml-language-server *: *\$schema=(\.\/)?skerry\.schema\.json\s*$/m;

const textOf = (path: string) => Deno.readTextFile(path).catch(() => undefined);
const pathBeside = (configFile: string) => `${folderOf(configFile)}/${SCHEMA_FILE}`;

/** A failure is only told of, since Skerry itself never reads the file. */
export function writeSchemaFile(configFile: string, text: string, tell: (line: string) => void): void {
  try {
    writeAtomically(pathBeside(configFile), text);
  } catch (error) {
    tell(`${pathBeside(configFile)}, which helps editors, cannot be written: ${fileProblem(error)}.`);
  }
}

/** Writes the file if the config names it, and it is missing or another release's. */
export async function refreshSchemaFile(
  { configFile, configText = "" }: { configFile?: string; configText?: string },
  tell: (line: string) => void,
): Promise<void> {
  if (!configFile || !NAMES_SCHEMA.test(configText)) return;
  // The build leaves it beside the bundle, so that a running site need not build every schema to make it.
  const text = await textOf(`${import.meta.dirname}/${SCHEMA_FILE}`) ?? (await import("./json_schema.ts")).schemaText();
  if (await textOf(pathBeside(configFile)) !== text) writeSchemaFile(configFile, text, tell);
}
