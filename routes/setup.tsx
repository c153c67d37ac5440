import { type Context, page, type PageProps, type PageResponse } from "fresh";
import type { VNode } from "preact";
import Setup, { type SetupProps } from "../islands/Setup.tsx";
import type { SiteProps } from "../lib/ui/view.ts";
import { byMethod } from "../lib/web/methods.ts";
import { redirect } from "../lib/web/responses.ts";
import { siteProps } from "../lib/web/site_props.ts";
import type { State } from "../lib/web/state.ts";

export const handler = byMethod({
  GET(ctx: Context<State>): Response | PageResponse<Partial<SetupProps>> {
    const { app: { setup, sites, auth, clock }, viewer } = ctx.state;
    if (viewer !== "owner") return auth.hasOwner ? redirect("login?then=setup") : page({});
    if (!setup) return page({});
    return page({ file: setup.state(), site: sites.own ? siteProps(ctx, sites.own) : noSite(clock.now()) });
  },
});

/** For a display that reads no device itself. */
function noSite(time: number): SiteProps {
  return {
    name: "",
    timezone: Temporal.Now.timeZoneId(),
    remote: false,
    owner: true,
    hasOwner: true,
    query: "",
    state: { site: "", time, devices: {}, metrics: {} },
    notices: [],
    units: {},
    revision: "",
  };
}

export default function SetupPage(
  { data: { file, site }, state: { app } }: PageProps<Partial<SetupProps>, State>,
): VNode {
  if (file && site) return <Setup file={file} site={site} />;
  if (app.demo) {
    return (
      <section class="panel sheet">
        <h1>The demo has no set-up</h1>
        <p>Its devices are simulated. Install Skerry, and you will add your own on this page.</p>
      </section>
    );
  }
  return (
    <section class="panel sheet">
      <h1>Set-up is switched off</h1>
      <p>
        With set-up on, whoever has the owner's password can add devices and alarms here, and change all of the config.
        To switch it on:
      </p>
      <ol>
        <li>
          On the machine that runs Skerry, add this to the file <code>.env</code> in its folder:
          <pre>{app.auth.hasOwner ? "" : "SKERRY_PASSWORD=a password of your own\n"}SKERRY_SETUP=true</pre>
        </li>
        <li>Restart Skerry, and open this page again.</li>
      </ol>
    </section>
  );
}
