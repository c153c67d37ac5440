import type { PageProps } from "fresh";
import type { VNode } from "preact";
import ThemeButton from "../islands/ThemeButton.tsx";
import { devicesWithCells } from "../lib/model/cells.ts";
import { isBoat } from "../lib/model/vessel.ts";
import { Icon, type IconName } from "../lib/ui/Icon.tsx";
import { visibleOf } from "../lib/viewers/visibility.ts";
import { preferenceOf, queryOf, titleOf } from "../lib/web/site_props.ts";
import type { State } from "../lib/web/state.ts";

const PAGES: [path: string, label: string, icon: IconName][] = [
  ["", "Dashboard", "other"],
  ["anchor", "Anchor", "anchor"],
  ["batteries", "Batteries", "battery"],
  ["controls", "Controls", "controls"],
  ["history", "History", "history"],
  ["devices", "Devices", "devices"],
  ["alarms", "Alarms", "alarms"],
];

export default function App({ Component, state: { app, viewer }, url, req }: PageProps<unknown, State>): VNode {
  const path = url.pathname.slice(1);
  const all = app.public || viewer === "owner" ? app.sites.all() : [];
  const id = url.searchParams.get("site") || app.sites.own?.id;
  const current = PAGES.find(([page]) => page === path);
  const isOverlay = path === "overlay";
  const isSetup = path === "setup";
  const site = current || isOverlay || isSetup ? all.find((site) => id ? site.id === id : all.length === 1) : undefined;
  const state = site?.bus.state();
  const has: Record<string, boolean> = {
    anchor: Boolean(state && isBoat(state)),
    // A pack that has yet to speak will have cells.
    batteries: path === "batteries" ||
      Boolean(state?.model?.banks?.some(({ packs }) => packs.some((id) => !state.metrics[`${id}.voltage`]))) ||
      Boolean(state && devicesWithCells({ metrics: visibleOf(viewer, state.metrics, site?.bus.privacy) }).length),
    controls: Boolean(site?.bus.panel),
  };
  const isPlainDashboard = !path && site && !has.anchor && !app.dashboard(site).panels;
  const theme = preferenceOf({ url, req }, "theme", ["light", "dark"]);
  return (
    <html lang="en" class={isOverlay ? "overlay" : undefined} data-theme={isOverlay ? "dark" : theme}>
      <head>
        <meta charset="utf-8" />
        <meta name="viewport" content="width=device-width, initial-scale=1, viewport-fit=cover" />
        {!isOverlay && <meta name="color-scheme" content={theme ?? "light dark"} />}
        <title>
          {[isSetup ? "Set up" : path && current?.[1], site && titleOf(site), "Skerry"].filter(Boolean).join(" · ")}
        </title>
        <link rel="icon" href={app.assets.url("icon.svg")} />
        <link rel="apple-touch-icon" href={app.assets.url("icon-192.png")} />
        <link rel="manifest" href="manifest.webmanifest" />
        <link rel="stylesheet" href={app.assets.url("styles.css")} />
        {!isPlainDashboard && (
          <link rel="stylesheet" href={app.assets.url(path === "batteries" ? "batteries.css" : "pages.css")} />
        )}
        {(isSetup || path === "welcome") && <link rel="stylesheet" href={app.assets.url("setup.css")} />}
      </head>
      <body>
        {!isOverlay && (
          <header class="masthead">
            <a class="brand" href="./">
              <img src={app.assets.url("icon.svg")} alt="" width="26" height="26" />
              Skerry
            </a>
            {site && (
              <nav aria-label="Pages">
                {PAGES.filter(([page]) => has[page] !== false).map(([page, label, icon]) => (
                  <a
                    key={page}
                    href={`./${page}${queryOf(app, site)}`}
                    aria-current={page === path ? "page" : undefined}
                  >
                    <Icon name={icon} />
                    {label}
                  </a>
                ))}
              </nav>
            )}
            <div class="tools">
              {app.demo && <span class="badge stale demo">Demo · simulated</span>}
              {site && all.length > 1 && <a class="quiet" href="sites">All sites</a>}
              {viewer === "owner" && !app.demo && (
                <a class="quiet" href="setup" aria-current={isSetup ? "page" : undefined}>Set up</a>
              )}
              {viewer === "owner" && (
                <form method="post" action="logout">
                  <button type="submit" class="quiet">Log out</button>
                </form>
              )}
              {viewer === "visitor" && app.auth.hasOwner && path !== "login" && (
                <a class="quiet" href="login">Log in</a>
              )}
              <ThemeButton />
            </div>
          </header>
        )}
        <main>
          <Component />
        </main>
      </body>
    </html>
  );
}
