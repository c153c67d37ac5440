import { apiRoute } from "../../../../lib/web/api/route.ts";

export const handler = apiRoute({
  restart({ setup, who }) {
    setup.restart(who);
    return new Response(null, { status: 204 });
  },
});
