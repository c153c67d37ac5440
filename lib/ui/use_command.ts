import { useState } from "preact/hooks";
import { post } from "./api.ts";
import { useView } from "./view.ts";

export interface Sending {
  busy: boolean;
  /** What went wrong with the last one. */
  problem?: string;
  /** Resolves to whether it was done. It is sent once, and never again by itself. */
  send(route: string, body?: object, method?: string): Promise<boolean>;
}

export function useCommand(): Sending {
  const { state } = useView();
  const [outcome, setOutcome] = useState<{ busy: boolean; problem?: string }>({ busy: false });
  return {
    ...outcome,
    async send(route, body, method) {
      setOutcome({ busy: true });
      const problem = await post(route, { site: state.site }, body, method);
      setOutcome({ busy: false, problem });
      return !problem;
    },
  };
}
