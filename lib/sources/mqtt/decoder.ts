// Turns a message into values, by a source's topic rules.
import { toName, type Value } from "../../model/reading.ts";
import { type Mapping, type TopicRule, wildcardsInQuantity } from "./config.ts";
import { allFields, type Field, fieldAt, MAX_PAYLOAD_BYTES, parsePayload, toValue } from "./payload.ts";
import { familiesOf, sentUnit, settleUnit } from "./units.ts";

export interface Found {
  /** What the wildcards that name a device matched, as it is written in the topic. Empty for the source's own device. */
  label: string;
  values: Record<string, Value>;
  units: Record<string, string | undefined>;
  /** What was wrong with the message. It quotes nothing of it, since visitors see it. */
  problem?: string;
  /** What the owner should know of a sound message: fields that are left out, or a unit that is not known. */
  remark?: string;
}

/** `isOwnName` is false for a name that comes from the topic or the payload. */
type Wanted = [name: string, field: Field, mapping: Mapping, isOwnName: boolean];

/** The end of a topic and path tells a field, and a long one must not make patterns slow. */
const MAX_PLACE_LENGTH = 100;

/** What each wildcard matched, or undefined if the topic does not fit the filter. */
export function matchTopic(filter: string, topic: string): string[] | undefined {
  const [wanted, levels] = [filter.split("/"), topic.split("/")];
  if (topic.startsWith("$") && /^[+#]/.test(filter)) return undefined;
  const matched: string[] = [];
  for (const [i, level] of wanted.entries()) {
    if (level === "#") return [...matched, levels.slice(i).join("/")];
    if (i >= levels.length || (level !== "+" && level !== levels[i])) return undefined;
    if (level === "+") matched.push(levels[i]);
  }
  return wanted.length === levels.length ? matched : undefined;
}

/** The id of the device that a label stands for. */
export function deviceId(source: string, label: string): string {
  return toName(`${source} ${label}`).replace(/_+$/, "") || source;
}

export function decodeMessage(rules: TopicRule[], topic: string, payload: Uint8Array): Found[] {
  let data: unknown;
  return rules.flatMap((rule): Found[] => {
    const matched = matchTopic(rule.topic, topic);
    // An empty message only clears a retained one.
    if (!matched || !payload.length) return [];
    if (payload.length <= MAX_PAYLOAD_BYTES) data ??= parsePayload(payload);
    const isPlain = !rule.values && !rule.quantity && typeof data !== "object";
    // With no mapping, a plain value is named by the last level of its topic.
    const lastLevel = topic.slice(topic.lastIndexOf("/") + 1);
    if (isPlain && /[+#]$/.test(rule.topic)) matched.push(matched.pop()!.slice(0, -lastLevel.length - 1));
    const inQuantity = wildcardsInQuantity(rule);
    const label = matched.filter((part, i) => part && !inQuantity.includes(i + 1)).join("/");
    if (data === undefined) {
      const problem = payload.length > MAX_PAYLOAD_BYTES
        ? "larger than the limit of 64 KiB"
        : "neither text nor valid JSON";
      return [{ label, values: {}, units: {}, problem: `A message is ${problem}` }];
    }
    const name = toName(rule.quantity?.replace(/\$(\d)/g, (_, number) => matched[number - 1]) ?? lastLevel);
    if (!rule.values && !rule.quantity && !isPlain) {
      const { fields, leftOut } = allFields(data as object);
      const found = readFields(topic, data, [...fields].map(([name, field]) => [name, field, {}, false]));
      if (leftOut) found.remark = `Some fields of a message ${leftOut}, and are left out. Choose them with "values".`;
      return [{ label, ...found }];
    }
    const wanted: Wanted[] = rule.values
      ? Object.entries(rule.values).map(([name, mapping]) => [name, fieldAt(data, mapping.path ?? name), mapping, true])
      : [[name, fieldAt(data, rule.path ?? ""), rule, !/^$|\$\d$/.test(rule.quantity ?? "")]];
    return [{ label, ...readFields(topic, data, wanted) }];
  });
}

function readFields(topic: string, data: unknown, wanted: Wanted[]): Omit<Found, "label"> {
  const found: Omit<Found, "label"> = { values: {}, units: {} };
  const families = familiesOf(topic, data);
  const wrong: string[] = [];
  for (const [name, { item, keys, holders }, mapping, isOwnName] of wanted) {
    // Many devices send only some of their fields in each message.
    if (!name || item === undefined) continue;
    const sent = sentUnit(families, [topic, ...keys].join("/").slice(-MAX_PLACE_LENGTH), holders, item);
    const { unit, from, doubt } = settleUnit(name, mapping, isOwnName, sent, item);
    const value = toValue(item, name, { ...mapping, unit }, from);
    if (value === undefined) wrong.push(name);
    else [found.values[name], found.units[name]] = [value, unit];
    if (doubt) {
      found.remark ??= `The unit of ${name} ${doubt}, so it has none. Give it a rule with "unit" or "divisor".`;
    }
  }
  if (wrong.length) found.problem = `A message has no usable value for ${wrong.slice(0, 5).join(", ")}`;
  return found;
}
