import { type ComponentChildren, Fragment, type VNode } from "preact";
import { useEffect, useMemo, useRef } from "preact/hooks";
import type { SetupState } from "../lib/model/setup.ts";
import { converterFor } from "../lib/model/units.ts";
import { LiveSite } from "../lib/ui/live_site.ts";
import { Busy } from "../lib/ui/setup/Frame.tsx";
import { LoginAgain } from "../lib/ui/setup/LoginAgain.tsx";
import { useRepeated } from "../lib/ui/setup/requests.ts";
import { Restart } from "../lib/ui/setup/Restart.tsx";
import { guardDoubleTaps, useRoute } from "../lib/ui/setup/route.ts";
import { Session, SessionContext } from "../lib/ui/setup/session.ts";
import { viewAt } from "../lib/ui/setup/views.tsx";
import { type SiteProps, ViewContext } from "../lib/ui/view.ts";

export interface SetupProps {
  file: SetupState;
  site: SiteProps;
}

const REFRESH_EVERY = 10_000;
/** The others show no live value, and leave a slow link to their own requests. */
const LIVE_VIEWS = ["", "new-alarm", "alarm", "silence", "main-battery"];

export default function Setup({ file, site }: SetupProps): VNode {
  const session = useMemo(() => new Session(file), []);
  const steps = useRoute();
  const opening = useRef<string[] | undefined>(undefined);
  opening.current ??= steps;
  useEffect(guardDoubleTaps, []);
  useRepeated(() => session.refresh({ isBackground: true }), REFRESH_EVERY);
  return (
    <SessionContext.Provider value={session}>
      <Live site={site} isOn={Boolean(steps && LIVE_VIEWS.includes(steps[0]))}>
        <div class="setup">
          <Restart />
          {steps
            ? <Fragment key={steps.join("/")}>{viewAt(steps, steps !== opening.current)}</Fragment>
            : <Busy>Loading the set-up…</Busy>}
          {session.login.value && <LoginAgain finish={session.login.value} />}
        </div>
      </Live>
    </SessionContext.Provider>
  );
}

/** Unlike other pages, this one must not reload when the config changes. */
function Live({ site: props, isOn, children }: { site: SiteProps; isOn: boolean; children: ComponentChildren }): VNode {
  const site = useMemo(() => new LiveSite(props.state, () => []), []);
  // A display may have no site of its own.
  useEffect(() => isOn && props.state.site ? site.follow() : undefined, [isOn]);
  const state = site.state.value;
  const shown = (metric: string, stored = state.metrics[metric]?.unit ?? "") =>
    converterFor(metric, stored, props.units);
  const view = { ...props, site, state, shown, now: site.now.value, connected: site.link.value !== "lost" };
  return <ViewContext.Provider value={view}>{children}</ViewContext.Provider>;
}
