import { apiRoute } from "../../../lib/web/api/route.ts";
import { setupBody } from "../../../lib/web/setup_access.ts";

/** Room for the largest config, as JSON writes it. */
const MAX_BYTES = 3 * 2 ** 20;

export const handler = apiRoute({
  getConfig: ({ setup }) => setup.editor.read(),
  async putConfig({ setup, who }, ctx) {
    const { text, revision } = await setupBody(ctx, "ConfigToSave", MAX_BYTES);
    setup.replace(text, { who, revision });
    return { ...await setup.applied(), ...setup.editor.read() };
  },
});
