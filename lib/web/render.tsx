import { type ComponentType, h, options, type VNode } from "preact";
import { render } from "preact-render-to-string";
import type { PageProps } from "./fresh.ts";

export type Page = ComponentType<PageProps<never, never>>;

/** Renders a page inside the app's frame. Each island is wrapped with its name and props, for hydrate.ts to find. */
export function renderPage(
  App: Page,
  Content: Page,
  props: Omit<PageProps, "Component">,
  islands: Map<unknown, string>,
): string {
  const pageProps = { ...props, Component: () => <Content {...pageProps} /> } as unknown as PageProps<never, never>;
  const previous = options.vnode;
  let insideWrapper = false;
  // Preact has one hook for all renders, but rendering is synchronous, so it is put back before anything else runs.
  options.vnode = (vnode) => {
    const name = islands.get(vnode.type);
    if (name && !insideWrapper) {
      const Island = vnode.type as ComponentType;
      vnode.type = (islandProps): VNode => {
        insideWrapper = true;
        const content = h(Island, islandProps);
        insideWrapper = false;
        return <div data-island={name} data-props={JSON.stringify(islandProps)}>{content}</div>;
      };
    }
    previous?.(vnode);
  };
  try {
    return `<!DOCTYPE html>${render(<App {...pageProps} />)}`;
  } finally {
    options.vnode = previous;
  }
}
