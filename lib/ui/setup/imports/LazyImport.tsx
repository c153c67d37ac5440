import type { VNode } from "preact";
import { useEffect, useState } from "preact/hooks";
import { Busy, Page } from "../Frame.tsx";

/** Fetches the view's code when it is opened. */
export function LazyImport(): VNode {
  const [loaded, setLoaded] = useState<{ ImportView?(): VNode }>();
  useEffect(() => void import("./ImportView.tsx").then(setLoaded, () => setLoaded({})), []);
  if (loaded?.ImportView) return <loaded.ImportView />;
  return (
    <Page title="Import history">
      {!loaded ? <Busy>Loading…</Busy> : (
        // A browser does not ask again for a module that has failed.
        <div class="notice error offer" role="alert">
          <p>This view could not be loaded. Check your connection.</p>
          <button type="button" class="button" onClick={() => location.reload()}>Try again</button>
        </div>
      )}
    </Page>
  );
}
