import type { Context } from "fresh";
import { anchorStatus } from "../../../../lib/model/anchor.ts";
import { boatOf } from "../../../../lib/web/commands.ts";
import { byMethod } from "../../../../lib/web/methods.ts";
import type { State } from "../../../../lib/web/state.ts";

export const handler = byMethod({
  GET: (ctx: Context<State>): Response => Response.json(anchorStatus(boatOf(ctx).bus.state())),
});
