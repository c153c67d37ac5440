import type { Doubt } from "../model/site_model.ts";
import { type Candidate, devicesOf, type Survey } from "./survey.ts";

/** A doubt about which monitors add up, with the monitors that each of its answers counts. */
export interface BatteryQuestion {
  doubt: Doubt;
  answers: { when: string; battery: string[] }[];
}

export function ask(
  survey: Survey,
  about: Omit<Doubt, "fixes">,
  cases: [when: string, Candidate[]][],
): BatteryQuestion {
  const answers = cases.map(([when, counted]) => ({ when, battery: devicesOf(counted).sort() }));
  const doubt = {
    ...about,
    fixes: answers.map(({ when, battery }) => ({ when, config: survey.lineFor({ battery }) })),
  };
  survey.doubts.push(doubt);
  return { doubt, answers };
}
