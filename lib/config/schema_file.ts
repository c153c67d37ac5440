// The JSON Schema that lies beside a config. An editor finds it there also when Skerry is in a container.
import { fileProblem } from "../util/errors.ts";
import { exists, folderOf, writeAtomically } from "../util/files.ts";

export const SCHEMA_FILE = "skerry.schema.json";
/** The comment that tells an editor of it. */
export const SCHEMA_LINE = `# yaml-language-server: $schema=./${SCHEMA_FILE}`;

const NAMES_SCHEMA = /^#[ \t]*yaml-language-server *: *\$schema=(\.\/)?skerry\.schema\.json\s*$/m;

/** The build leaves it beside the bundle, so that a running site need not build every schema to make it. */
const SHIPPED = `${import.meta.dirname}/${SCHEMA_FILE}`;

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
  if (!configFile || !NAMES_SCHEMA.test(configText) || areAlike(SHIPPED, pathBeside(configFile))) return;
  const text = exists(SHIPPED) ? Deno.readTextFileSync(SHIPPED) : (await import("./json_schema.ts")).schemaText();
  writeSchemaFile(configFile, text, tell);
}

/** Compares a piece at a time. Reading both whole would leave the process over a megabyte larger. */
function areAlike(one: string, other: string): boolean {
  const files = new DisposableStack();
  try {
    const [first, second] = [one, other].map((path) => files.use(Deno.openSync(path)));
    const [ours, theirs] = [new Uint8Array(8192), new Uint8Array(8192)];
    for (;;) {
      const length = first.readSync(ours);
      if (length !== second.readSync(theirs) || ours.some((byte, i) => byte !== theirs[i])) return false;
      if (length === null) return true;
    }
  } catch {
    return false;
  } finally {
    files.dispose();
  }
}
