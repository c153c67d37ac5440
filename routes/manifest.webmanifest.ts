import type { Context } from "fresh";
import { byMethod } from "../lib/web/methods.ts";
import type { State } from "../lib/web/state.ts";

// There is no service worker: a page served from a cache would show old numbers as if they were live.
export const handler = byMethod({
  GET({ state: { app: { assets } } }: Context<State>): Response {
    const icons = [192, 512].map((size) => ({
      src: assets.url(`icon-${size}.png`),
      sizes: `${size}x${size}`,
      type: "image/png",
    }));
    const manifest = {
      name: "Skerry",
      short_name: "Skerry",
      start_url: "./",
      scope: "./",
      display: "standalone",
      background_color: "#14577d",
      theme_color: "#14577d",
      icons: [...icons, { ...icons[1], purpose: "maskable" }],
    };
    return new Response(JSON.stringify(manifest), { headers: { "content-type": "application/manifest+json" } });
  },
});
