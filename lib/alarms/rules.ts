// The alarms that the config defines.
import { compile, type Expression } from "../derive/expression.ts";
import type { Scope } from "../derive/functions.ts";
import { hasMemory, metricsIn } from "../derive/syntax.ts";
import { truthOf } from "../model/control.ts";
import type { Privacy } from "../model/privacy/privacy.ts";
import { isPosition } from "../model/quantities.ts";
import type { SiteState } from "../model/state.ts";
import { labelOf } from "../util/words.ts";
import type { Check } from "./book.ts";
import { type AlarmRule, PLACEHOLDER } from "./config.ts";

interface Compiled {
  rule: AlarmRule;
  when: Expression;
  clear?: Expression;
  /** Set where one reading is enough to raise it for good: the metrics that it reads. */
  latchesOn?: string[];
}

export class Rules {
  #rules: Compiled[] = [];

  /** A condition that has not changed keeps its memory. */
  configure(rules: AlarmRule[]): void {
    this.#rules = rules.map((rule) => {
      const old = this.#rules.find((old) => old.rule.id === rule.id);
      // A condition with a memory of its own goes through the readings itself.
      const latches = rule.clear && !rule.for && !hasMemory(rule.when) && !hasMemory(rule.clear);
      return {
        rule,
        when: old?.rule.when === rule.when ? old.when : compile(rule.when),
        clear: old?.rule.clear === rule.clear ? old?.clear : rule.clear ? compile(rule.clear) : undefined,
        latchesOn: latches ? [rule.when, rule.clear!].flatMap(metricsIn) : undefined,
      };
    });
  }

  /** Without the site's `privacy`, a position is known by its name alone. */
  checks(state: SiteState, scope: Scope, privacy?: Privacy): Check[] {
    const isPlace = (metric: string) => privacy?.isPosition(metric) ?? isPosition(metric);
    return this.#rules.map((compiled) => {
      const { rule, when, clear } = compiled;
      const holds = truthOf(when(scope));
      const isOver = clear ? truthOf(clear(scope)) : holds === undefined ? undefined : !holds;
      const cause = holds || isOver ? undefined : raisingMoment(compiled, scope);
      return {
        ...rule,
        raise: cause ? true : holds,
        clear: isOver,
        message: () => messageOf(rule, state, cause ?? scope, isPlace),
        idleMessage: rule.message?.replace(PLACEHOLDER, "…") ?? labelOf(rule.id),
      };
    });
  }
}

/** The moment since the last beat that raised an alarm, if no later one has cleared it. */
function raisingMoment({ when, clear, latchesOn }: Compiled, scope: Scope): Scope | undefined {
  let cause: Scope | undefined;
  for (const moment of (latchesOn && scope.since?.(latchesOn)) ?? []) {
    if (truthOf(when(moment))) cause ??= moment;
    else if (truthOf(clear!(moment))) cause = undefined;
  }
  return cause;
}

function messageOf(
  { id, when, message }: AlarmRule,
  { metrics }: SiteState,
  moment: Scope,
  isPlace: (metric: string) => boolean,
): string {
  const reading = (metric: string) => {
    const value = moment.value(metric);
    return value === null ? "unknown" : `${value} ${metrics[metric]?.unit ?? ""}`.trim();
  };
  if (message) return message.replace(PLACEHOLDER, (_, metric) => reading(metric));
  const facts = metricsIn(when).filter((metric) => !isPlace(metric)).slice(0, 4).map((metric) =>
    `${metric} is ${reading(metric)}`
  );
  return facts.length ? `${labelOf(id)}: ${facts.join(", ")}` : labelOf(id);
}
