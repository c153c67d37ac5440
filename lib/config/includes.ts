// Puts the content of a file, such as an owner's Modbus profile, in the place of its name in the config.
import { INCLUDED_FILE } from "../fields/fields.ts";
import { DESCRIPTORS } from "../sources/source_types.ts";
import { includedPath, isIncludable } from "../util/included_files.ts";
import { ConfigError } from "./mistakes.ts";
import { readYaml, type YamlFile } from "./yaml_file.ts";

const MAX_FILES = 50;

export interface Inclusion {
  place: PropertyKey[];
  /** Absent if the file could not be read, which has been said. */
  content?: YamlFile;
}

/** Changes `main.data`. */
export function includeFiles(
  configFile: string,
  main: YamlFile,
  variables: Map<string, string>,
  read: (file: string) => string | undefined,
): Inclusion[] {
  const { sources } = main.data as { sources?: unknown };
  const contents = new Map<string, YamlFile | undefined>();

  function contentOf(name: string, place: PropertyKey[]): YamlFile | undefined {
    const refuse = (message: string) => void main.complain(place, message);
    if (!isIncludable(name)) {
      return refuse(
        "Put this file in the config's folder, or one below it, so that backups hold it. Name it from there.",
      );
    }
    const file = includedPath(configFile, name);
    if (contents.has(file)) return contents.get(file);
    if (contents.size >= MAX_FILES) return refuse(`A config includes at most ${MAX_FILES} files.`);
    contents.set(file, undefined);
    try {
      const text = read(file);
      if (text === undefined) return refuse(`There is no file ${file}.`);
      contents.set(file, readYaml(file, text, variables));
    } catch (error) {
      if (!(error instanceof ConfigError)) throw error;
      main.mistakes.push(...error.mistakes);
    }
    return contents.get(file);
  }

  return (Array.isArray(sources) ? sources : []).flatMap((source, i) => {
    const keys = DESCRIPTORS.find(({ type }) => type === String(source?.type).toLowerCase())?.includes ?? [];
    return keys.filter((key) => typeof source[key] === "string" && INCLUDED_FILE.test(source[key].trim())).map(
      (key) => {
        const place = ["sources", i, key];
        const content = contentOf(source[key].trim(), place);
        if (content) source[key] = content.data;
        return { place, content };
      },
    );
  });
}
