import { matchesPattern } from "../units.ts";

export const MAX_PATTERNS = 200;

/** The owner's say on what visitors see. Each entry is a metric, or a pattern with `*`. */
export interface PrivacyRules {
  hide: string[];
  show: string[];
}

export const NO_RULES: PrivacyRules = { hide: [], show: [] };

/**
 * Only a metric's own name makes it `show` whatever it holds. A pattern under `show` merely has it `spared` by `hide`, so
 * that `house.*` does not give away an address that the device begins to send.
 */
export type Ruling = "hide" | "show" | "spared" | undefined;

/** The closest entry decides, and `hide` wins a tie. */
export function rulingOn({ hide, show }: PrivacyRules, metric: string): Ruling {
  const closeness = (pattern: string) => pattern === metric ? Infinity : pattern.replaceAll("*", "").length;
  const [hidden, shown] = [hide, show].map((patterns) =>
    Math.max(-1, ...patterns.filter((pattern) => matchesPattern(pattern, metric)).map(closeness))
  );
  return hidden >= 0 && hidden >= shown ? "hide" : shown === Infinity ? "show" : shown >= 0 ? "spared" : undefined;
}

export function joinRules(...all: (PrivacyRules | undefined)[]): PrivacyRules {
  return { hide: all.flatMap((rules) => rules?.hide ?? []), show: all.flatMap((rules) => rules?.show ?? []) };
}
