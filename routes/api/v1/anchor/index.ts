import { anchorStatus } from "../../../../lib/model/anchor.ts";
import { apiRoute } from "../../../../lib/web/api/route.ts";
import { boatOf } from "../../../../lib/web/commands.ts";

export const handler = apiRoute({
  getAnchor: (_, ctx) => anchorStatus(boatOf(ctx).bus.state()),
});
