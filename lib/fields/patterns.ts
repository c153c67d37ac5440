// Patterns for JSON Schema, which has no flags.

/** Any value may be `${NAME}`, or have one in it. */
export const VARIABLE = String.raw`\$\{\s*\w+\s*(:-[^}]*)?\}`;
export const NUMBER = /^([-+−]?(\d+\.?\d*|\.\d+)(e[-+−]?\d+)?|0[xob][0-9a-f]+)$/i;
export const BOOLEAN = /^(true|false|yes|no|on|off|0|1)$/i;
export const OFF = /^(false|no|off)$/i;

/** What `findChoice` takes for one of these. */
export function choicePattern(choices: readonly (string | number)[]): RegExp {
  const words = choices.map((choice) =>
    String(choice).replace(/[$()*+.?[\\\]^{|}]/g, "\\$&").replace(/[\s_-]+/g, "[\\s_-]+")
  );
  return new RegExp(`^(${words.join("|")})$`, "i");
}

/** With the `i` flag spelt out, and with room for the spaces that are trimmed from every value. */
export function patternOf({ source, ignoreCase }: RegExp): string {
  const spaced = source.replace(/^\^/, "^\\s*").replace(/(?<!\\)\$$/, () => "\\s*$");
  if (!ignoreCase) return spaced;
  return spaced.replace(/\\.|\[(?:\\.|[^\]])*\]|[a-z]/gi, (part) => {
    if (part.length === 1) return `[${part.toLowerCase()}${part.toUpperCase()}]`;
    return part.replace(
      /\\.|[a-z](-[a-z])?/g,
      (letters) => letters + (letters[0] === "\\" ? "" : letters.toUpperCase()),
    );
  });
}
