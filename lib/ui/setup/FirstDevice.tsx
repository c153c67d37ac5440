import type { VNode } from "preact";
import type { SiteProps } from "../view.ts";

/** Whether a site's page has nothing to show or to warn of, so that its owner may be led to the set-up instead. */
export function isBlank({ owner, remote, state, notices }: SiteProps): boolean {
  return owner && !remote && !Object.keys(state.devices).length && !state.alarms?.length &&
    notices.every(({ severity }) => severity === "info");
}

/** It is no island, so a visitor's script does not have it. */
export function FirstDevice({ name }: { name: string }): VNode {
  return (
    <section class="panel sheet">
      <h1>{name}</h1>
      <p>No device has sent anything yet. Add your battery, charger or inverter, and its values will appear here.</p>
      <div class="tools">
        <a class="button" href="setup">Set up a device</a>
      </div>
    </section>
  );
}
