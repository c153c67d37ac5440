import { distance } from "fastest-levenshtein";

/** The choice that `typed` was probably meant to be. */
export function closest(typed: string, choices: readonly string[]): string | undefined {
  const word = typed.toLowerCase().slice(0, 200);
  let best: string | undefined;
  let bestDistance = Math.max(2, Math.floor(word.length / 3)) + 1;
  for (const choice of choices) {
    const apart = distance(word, choice.toLowerCase());
    if (apart < bestDistance && apart < choice.length) [best, bestDistance] = [choice, apart];
  }
  return best;
}

/** A sentence that offers the closest choice, or else lists them. */
export function suggest(typed: string, choices: readonly string[]): string {
  const best = closest(typed, choices);
  return best ? `Did you mean "${best}"?` : `Use one of: ${choices.join(", ")}.`;
}
