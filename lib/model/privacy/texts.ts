// Finds positions and network addresses in text, by their form alone.

/** What a value gives away. */
export type Secret = "position" | "address";

const anyOf = (patterns: string[], flags: string) => new RegExp(patterns.join("|"), flags);

const OCTET = String.raw`(?:25[0-5]|2[0-4]\d|[01]?\d?\d)`;
const HEX = "[0-9a-f]";
const LABEL = String.raw`[a-z0-9][\w-]*\.`;
const TOP_DOMAIN = "(?:[a-z]{2}|net|home|arpa|info|dev|app|cloud|xyz)";

const MAC = String.raw`(?<!${HEX})${HEX}{2}(?:[:-]${HEX}{2}){5,7}(?!${HEX})|\b${HEX}{4}\.${HEX}{4}\.${HEX}{4}\b`;
const ANY_MAC = new RegExp(MAC, "i");

const ADDRESS = anyOf([
  String.raw`\b[a-z][a-z0-9+]{1,15}://[^\s.,;]\S*`,
  String.raw`(?<![\dv]|\d\.)${OCTET}(?:\.${OCTET}){3}(?!\.?\d)(?::\d+)?`,
  MAC,
  // IPv6 in full and shortened.
  String.raw`\b${HEX}{1,4}(?::${HEX}{1,4}){7}\b`,
  String.raw`\b${HEX}{1,4}(?::${HEX}{1,4}){0,6}::(?:${HEX}{1,4}(?::${HEX}{1,4}){0,6})?(?!\w)`,
  // A host's name. Within a sentence, one such as site.net is more likely a metric.
  String.raw`(?<![\w.-])(?:(?:${LABEL})+(?:local|localdomain|lan|internal|box|com|org)|(?:${LABEL}){2,}${TOP_DOMAIN})` +
  String.raw`(?![\w-]|\.\w)(?::\d+)?`,
  String.raw`^(?=[a-z])${LABEL}${TOP_DOMAIN}(?::\d+)?$`,
], "gi");

/** As in lat=60.17, or "longitude": 24.9. */
const NAMED =
  /(?:latitude|longitude|(?<![a-z])(?:gps)?(?:lat|lon|lng|long(?!\s\d)))["']?\s?[:=]?\s?["']?[-+]?\d+[.,]\d+/gi;

const ANGLE = String.raw`[\d.,°º'′’"″” :-]`;
const NOTATION = anyOf([
  // With hemispheres, after or before: 60°10.2'N 24°56.3'E, 6010.194,N,02456.304,E, N60.17 E24.94
  String.raw`(?<![\w.])\d{1,4}[.,°º :-]\s?\d${ANGLE}{0,16}[NS][\s,;/]{0,3}\d${ANGLE}{0,20}[EW]\b`,
  String.raw`\b[NS]\s?\d{1,4}[.,°º :-]\s?\d${ANGLE}{0,16}[;/ ]{0,2}[EW]\s?\d${ANGLE}{0,20}`,
  // Half of one: 60°10'12", 60.1699 N
  String.raw`\d{1,3}[°º]\s?\d{1,2}(?:[.,]\d+)?['′’][\d."″” ]{0,10}[NSEW]?`,
  String.raw`(?<![\w.])\d{1,3}[.,]\d{3,}\s?(?:°\s?[NSEW]|[NSE])\b`,
  String.raw`\$G[A-Z](?:GGA|RMC|GLL|GNS),\S*|!AIVDO,\S*`,
  // A radio amateur's locator, a plus code, and a square of the military grid.
  String.raw`^[A-R]{2}\d\d[a-x]{2}(?:\d\d)?$`,
  String.raw`\b[2-9CFGHJMPQRVWX]{8}\+[2-9CFGHJMPQRVWX]{2,}`,
  String.raw`\b\d{1,2}[C-X]\s?[A-Z]{2}\s?\d{4,5}\s?\d{4,5}\b`,
], "g");

/** Two numbers side by side, each with three decimals or more. */
const PAIR = /(?<![\d.])[-+]?\d{1,3}[.,]\d{3,}°?[\s,;/|:]{0,3}[-+]?(?<!\d)\d{1,3}[.,]\d{3,}°?/g;
/** In a value, also coarser ones that are all of it, and finer ones with a few words between them. */
const LOOSE_PAIR =
  /^\W*\d{1,3}\.\d\d+[\s,;/|-]{1,4}\d{1,3}\.\d\d+\W*$|(?<![\d.])\d{1,3}\.\d{4,}\D{1,16}\d{1,3}\.\d{4,}/g;

/** Whether two numbers can be a latitude and a longitude, in either order. Near 0°, 0° there is only open sea. */
export function isOnEarth(a: number, b: number): boolean {
  const [small, large] = [Math.abs(a), Math.abs(b)].sort((x, y) => x - y);
  return small <= 90 && large <= 180 && large >= 4.5;
}

/** Two coarse numbers that nearly agree are more likely two batteries' voltages. */
function isPlace(pair: string): boolean {
  const numbers = pair.match(/\d+[.,]\d+/g)!;
  const [a, b] = numbers.map((number) => Number(number.replace(",", ".")));
  const isCoarse = numbers.some((number) => !/\d{4}$/.test(number));
  return isOnEarth(a, b) && !(isCoarse && Math.abs(a - b) < 1);
}

/** Most texts are states, such as "bulk", and need no closer look. */
const isPlainWords = (text: string) => !/[\d:]|\.\w/.test(text);

export function secretIn(text: string): Secret | undefined {
  if (isPlainWords(text)) return undefined;
  const isPosition = [NAMED, NOTATION].some((form) => text.search(form) >= 0) ||
    [PAIR, LOOSE_PAIR].some((form) => text.match(form)?.some(isPlace));
  return isPosition ? "position" : text.search(ADDRESS) >= 0 ? "address" : undefined;
}

/** Whether what looks like an address may be a version instead, as 1.2.3.4 and 2024.0115.1200 may. */
export function mayBeVersion(text: string): boolean {
  return !text.includes(":") && !/[a-f-]/i.test(ANY_MAC.exec(text)?.[0] ?? "");
}

/** A sentence with "…" in place of each position and address. */
export function withoutSecrets(text: string): string {
  if (isPlainWords(text)) return text;
  return [ADDRESS, NAMED, NOTATION].reduce((rest, form) => rest.replace(form, "…"), text)
    .replace(PAIR, (pair) => isPlace(pair) ? "…" : pair);
}
