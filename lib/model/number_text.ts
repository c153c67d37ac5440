// Numbers that arrive as text.

/** How ESPHome, Home Assistant and others say that there is no value. */
const NO_VALUE = /^(|-?nan|null|none|unknown|unavailable)$/i;
const NUMBER = /^([+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?)\s*(\D{0,16})$/i;

export function saysNoValue(text: string): boolean {
  return NO_VALUE.test(text);
}

/** The digits that a trimmed text begins with, and the few letters after them. Undefined for any other text. */
export function splitNumber(text: string): { digits: string; suffix: string } | undefined {
  const [, digits, suffix] = text.length < 60 && NUMBER.exec(text.replace("−", "-")) || [];
  return digits ? { digits, suffix } : undefined;
}
