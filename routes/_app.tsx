import type { PageProps } from "fresh";
import type { VNode } from "preact";
import type { State } from "../lib/web/state.ts";

export default function App({ Component, state: { app, viewer }, url }: PageProps<unknown, State>): VNode {
  const mayLook = app.public || viewer === "owner";
  const all = mayLook ? app.sites.all() : [];
  const id = url.searchParams.get("site") || app.sites.own?.id;
  const name = url.pathname === "/" ? all.find((site) => id ? site.id === id : all.length === 1)?.name : undefined;
  return (
    <html lang="en">
      <head>
        <meta charset="utf-8" />
        <meta name="viewport" content="width=device-width, initial-scale=1" />
        <meta name="color-scheme" content="light dark" />
        <title>{name ? `${name} · Skerry` : "Skerry"}</title>
        <link rel="icon" href={app.assets.url("icon.svg")} />
        <link rel="stylesheet" href={app.assets.url("styles.css")} />
        <script type="module" src={app.assets.url("client.js")} />
      </head>
      <body>
        <header class="masthead">
          <a class="brand" href="./">
            <img src={app.assets.url("icon.svg")} alt="" width="28" height="28" />
            Skerry
          </a>
          {app.demo && <span class="demo">Demo · simulated</span>}
          {name && all.length > 1 && <a class="quiet" href="sites">All sites</a>}
          {viewer === "owner" && (
            <form method="post" action="logout">
              <button type="submit" class="quiet">Log out</button>
            </form>
          )}
          {viewer === "visitor" && app.auth.hasOwner && url.pathname !== "/login" && (
            <a class="quiet" href="login">Log in</a>
          )}
        </header>
        <main>
          <Component />
        </main>
      </body>
    </html>
  );
}
