import type { PageProps } from "fresh";
import { type ComponentType, h, options, type VNode } from "preact";
import { render } from "preact-render-to-string";

export type Page = ComponentType<PageProps<never, never>>;

/** Renders a page inside the app's frame. Each island is wrapped with its name and props, for hydrate.ts to find. */
export function renderPage(
  App: Page,
  Content: Page,
  props: Omit<PageProps, "Component">,
  islands: Map<unknown, string>,
  assetUrl: (name: string) => string,
): string {
  let lastIsland: string | undefined;
  const pageProps = { ...props, Component: () => <Content {...pageProps} /> } as unknown as PageProps<never, never>;
  const previous = options.vnode;
  let insideWrapper = false;
  // Preact has one hook for all renders, but rendering is synchronous, so it is put back before anything else runs.
  options.vnode = (vnode) => {
    const name = islands.get(vnode.type);
    if (name && !insideWrapper) {
      const Island = vnode.type as ComponentType;
      vnode.type = (islandProps): VNode => {
        [insideWrapper, lastIsland] = [true, name];
        const content = h(Island, islandProps);
        insideWrapper = false;
        return <div data-island={name} data-props={JSON.stringify(islandProps)}>{content}</div>;
      };
    }
    previous?.(vnode);
  };
  try {
    const html = render(<App {...pageProps} />);
    // A page has one island of its own, after those of the frame, and its script has them all.
    const script = lastIsland ? `<script type="module" src="${assetUrl(`${lastIsland}.js`)}"></script>` : "";
    return `<!DOCTYPE html>${html.replace("</head>", `${script}</head>`)}`;
  } finally {
    options.vnode = previous;
  }
}
