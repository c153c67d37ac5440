// Follows how the link and the forecast are doing, for their rows and their forms.
import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { Forecast } from "../../model/forecast.ts";
import type { Health } from "../../model/health.ts";
import { useRepeated } from "./requests.ts";
import { useSession } from "./session.ts";
import { forecastStanding, linkStanding, type Standing } from "./standings.ts";

const ASK_EVERY = 4000;

/** Undefined while no answer comes, so that an old one does not pass for the present. */
function useLatest<T>(route: string, isOn: boolean): T | undefined {
  const [session, [answer, setAnswer]] = [useSession(), useState<T>()];
  useRepeated(
    (signal) => session.ask<T>(route, { signal, isBackground: true }).then(setAnswer, () => setAnswer(undefined)),
    ASK_EVERY,
    isOn,
  );
  return isOn ? answer : undefined;
}

export function useLinkStanding(): Standing | undefined {
  const { link, restart } = useSession().file.value;
  const health = useLatest<Health>("health", Boolean(link.upstream));
  return health && linkStanding(health.link, restart.length > 0);
}

export function useForecastStanding(): Standing | undefined {
  const forecast = useLatest<Forecast>("forecast", useSession().config.forecast !== undefined);
  return forecast?.enabled ? forecastStanding(forecast) : undefined;
}

export function StandingNotice({ of }: { of?: Standing }): VNode | null {
  if (!of) return null;
  return (
    <p class={`notice ${of.tone === "online" ? "good" : of.tone === "offline" ? "error" : "warning"}`} role="status">
      <strong>{of.label}.</strong> {of.reason}
    </p>
  );
}
