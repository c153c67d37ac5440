import { type Position, positionOf } from "../model/position.ts";
import type { Value } from "../model/reading.ts";
import type { SiteState } from "../model/state.ts";
import type { Clock } from "../util/clock.ts";
import { FUNCTIONS, OPERATORS, type Scope } from "./functions.ts";
import { metricsOf, type Node, parseExpression, remembers } from "./syntax.ts";
import type { Trail } from "./trail.ts";

/** To be called once a second, since an expression may remember what it has seen. */
export type Expression = (scope: Scope) => Value;

export function compile(text: string): Expression {
  return build(parseExpression(text));
}

/** Within a function with memory, `isFed` says that the outer one already goes through every reading. */
function build(node: Node, isFed = false): Expression {
  if ("value" in node) return () => node.value;
  if ("metric" in node) return (scope) => scope.value(node.metric);
  const apply = OPERATORS[node.call] ?? FUNCTIONS[node.call].make();
  const args = node.args.map((arg) => build(arg, isFed || remembers(node)));
  // Every branch is worked out, so that an average is ready when its branch is taken.
  const step: Expression = (scope) => apply(args.map((arg) => arg(scope)), scope);
  if (isFed || !remembers(node)) return step;
  const metrics = metricsOf(node);
  return (scope) => {
    for (const moment of scope.since?.(metrics) ?? []) step(moment);
    return step(scope);
  };
}

/** Has the functions with memory that are given this scope go through the trail's readings first. */
export function withTrail(scope: Scope, trail?: Trail): Scope {
  return trail ? { ...scope, since: (metrics) => trail.moments(metrics, scope) } : scope;
}

export function scopeOf(state: SiteState, site: Partial<Position> & { timezone: string }, clock: Clock): Scope {
  return {
    value: (id) => state.metrics[id]?.stale === false ? state.metrics[id].value : null,
    now: clock.now(),
    monotonic: clock.monotonic(),
    timezone: site.timezone,
    position: positionOf(state, site),
  };
}
