import { type ComponentType, h, hydrate } from "preact";

/** In the browser: brings to life the islands that the server rendered, loading only those on this page. */
export function hydrateIslands(islands: Record<string, () => Promise<{ default: unknown }>>): void {
  document.querySelectorAll<HTMLElement>("[data-island]").forEach(async (element) => {
    const { default: Island } = await islands[element.dataset.island!]();
    hydrate(h(Island as ComponentType, JSON.parse(element.dataset.props!)), element);
  });
}
