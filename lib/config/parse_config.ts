import { includeFiles } from "./includes.ts";
import { ConfigError } from "./mistakes.ts";
import { type Config, configSchema } from "./schema.ts";
import { readSettingsFile } from "./settings_file.ts";
import { readYaml } from "./yaml_file.ts";

/**
 * Turns the text of skerry.yaml into a Config, or throws a ConfigError that lists every mistake in it.
 * `read` gives the text of a file that it includes.
 */
export function parseConfig(
  file: string,
  source: string,
  variables: Map<string, string>,
  read: (file: string) => string | undefined = readSettingsFile,
): Config {
  const main = readYaml(file, source, variables);
  const included = includeFiles(file, main, variables, read);
  const result = configSchema(Boolean(variables.get("SKERRY_SECRET")) && variables.get("SKERRY_ROLE") !== "source")
    .safeParse(main.data);
  for (const { path, message } of result.error?.issues ?? []) {
    const within = included.find(({ place }) => place.every((part, i) => part === path[i]));
    if (within) within.content?.complain(path.slice(within.place.length), message);
    else main.complain(path, message);
  }
  const files = new Set([main, ...included.flatMap(({ content }) => content ?? [])]);
  const mistakes = [...files].flatMap(({ mistakes }) => mistakes.sort((a, b) => a.line! - b.line!));
  if (mistakes.length) throw new ConfigError(mistakes);
  return result.data!;
}
