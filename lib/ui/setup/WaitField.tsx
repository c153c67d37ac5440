import type { VNode } from "preact";
import { parseDuration } from "../../util/duration.ts";
import { ChoiceField, type Choices, type InputProps } from "./Field.tsx";

const WAITS: Choices = [
  ["0s", "No time at all"],
  ["10s", "10 seconds"],
  ["30s", "30 seconds"],
  ["1m", "1 minute"],
  ["5m", "5 minutes"],
  ["15m", "15 minutes"],
  ["1h", "1 hour"],
  ["6h", "6 hours"],
  ["1d", "1 day"],
];

const choiceFor = (wait: string) => WAITS.find(([choice]) => parseDuration(choice) === parseDuration(wait));

export const waitInWords = (wait: string): string => choiceFor(wait)?.[1] ?? wait;

export function WaitField({ byDefault, ...input }: InputProps & { byDefault: string }): VNode {
  const wait = input.value || byDefault;
  return <ChoiceField {...input} choices={WAITS} value={choiceFor(wait)?.[0] ?? wait} />;
}
