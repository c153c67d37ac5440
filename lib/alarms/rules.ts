// The alarms that the config defines.
import { compile, type Expression } from "../derive/expression.ts";
import type { Scope } from "../derive/functions.ts";
import { metricsIn } from "../derive/syntax.ts";
import { truthOf } from "../model/control.ts";
import { isPosition } from "../model/quantities.ts";
import type { SiteState } from "../model/state.ts";
import { labelOf } from "../util/words.ts";
import type { Check } from "./book.ts";
import { type AlarmRule, PLACEHOLDER } from "./config.ts";

export class Rules {
  #rules: { rule: AlarmRule; when: Expression; clear?: Expression }[] = [];

  /** A condition that has not changed keeps its memory. */
  configure(rules: AlarmRule[]): void {
    this.#rules = rules.map((rule) => {
      const old = this.#rules.find((old) => old.rule.id === rule.id);
      return {
        rule,
        when: old?.rule.when === rule.when ? old.when : compile(rule.when),
        clear: old?.rule.clear === rule.clear ? old?.clear : rule.clear ? compile(rule.clear) : undefined,
      };
    });
  }

  checks(state: SiteState, scope: Scope): Check[] {
    return this.#rules.map(({ rule, when, clear }) => {
      const raise = truthOf(when(scope));
      return {
        ...rule,
        raise,
        clear: clear ? truthOf(clear(scope)) : raise === undefined ? undefined : !raise,
        message: () => messageOf(rule, state),
        idleMessage: rule.message?.replace(PLACEHOLDER, "…") ?? labelOf(rule.id),
      };
    });
  }
}

function messageOf({ id, when, message }: AlarmRule, { metrics }: SiteState): string {
  const reading = (metric: string) => {
    const { value = null, unit = "", stale = true } = metrics[metric] ?? {};
    return stale || value === null ? "unknown" : `${value} ${unit}`.trim();
  };
  if (message) return message.replace(PLACEHOLDER, (_, metric) => reading(metric));
  const facts = metricsIn(when).filter((metric) => !isPosition(metric)).slice(0, 4).map((metric) =>
    `${metric} is ${reading(metric)}`
  );
  return facts.length ? `${labelOf(id)}: ${facts.join(", ")}` : labelOf(id);
}
