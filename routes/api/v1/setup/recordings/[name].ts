import { apiRoute } from "../../../../../lib/web/api/route.ts";
import { download } from "../../../../../lib/web/responses.ts";

export const handler = apiRoute({
  getRecording: async ({ setup, name }) =>
    download((await setup.help()).recording(name), name, "application/octet-stream"),
});
