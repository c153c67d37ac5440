import type { DerivedConfig } from "./config.ts";
import { finished } from "./deriver.ts";
import { compile } from "./expression.ts";
import { hasMemory, metricsIn } from "./syntax.ts";
import type { Formula } from "./trail.ts";

/** The derived metrics that a trail can follow between beats, by metric. */
export function formulasOf(derived: DerivedConfig[]): Map<string, Formula> {
  return new Map(
    derived.filter(({ expr }) => !hasMemory(expr)).map((config): [string, Formula] => {
      const expression = compile(config.expr);
      return [config.metric, { inputs: metricsIn(config.expr), value: (scope) => finished(expression(scope), config) }];
    }),
  );
}
