import type { Context } from "fresh";
import type { Site } from "../../sites/site.ts";
import { byMethod, type RouteHandler } from "../methods.ts";
import { requireOwner } from "../owner.ts";
import { siteOf } from "../query.ts";
import { requireSetup, type SetupInput } from "../setup_access.ts";
import type { State } from "../state.ts";
import type { Answer, AnswerName } from "./answers.ts";
import type { Operation } from "./operation.ts";
import { OPERATIONS } from "./operations.ts";
import { type Parameter, readParameter } from "./parameters.ts";

type Operations = typeof OPERATIONS;
type Values<Parameters> = { [Name in keyof Parameters]: Parameters[Name] extends Parameter<infer T> ? T : never };

/** `tokenSite` is the one site that a sender's token is good for, if it has such a token. */
export type Input<Id extends keyof Operations> =
  & (Operations[Id] extends { parameters: infer Parameters } ? Values<Parameters> : unknown)
  & (Operations[Id] extends { ofSite: true } ? { site: Site } : unknown)
  & (Operations[Id] extends { access: "setup" } ? SetupInput : unknown)
  & (Operations[Id] extends { access: "sender" } ? { tokenSite?: string } : unknown);

export type Output<Id extends keyof Operations> =
  | (Operations[Id] extends { answer: infer Name extends AnswerName } ? Answer<Name> : never)
  | Response;

type Handlers = {
  [Id in keyof Operations]?: (input: Input<Id>, ctx: Context<State>) => Output<Id> | Promise<Output<Id>>;
};

/**
 * A route's handler, from a function for each of its operations. Each is called once the asker has been let in and
 * the parameters have been read, and returns the operation's answer or a whole Response.
 */
export function apiRoute(handlers: Handlers): RouteHandler<State, Promise<Response>> {
  return byMethod(Object.fromEntries(
    Object.entries(handlers).map(([id, handle]) => {
      const operation: Operation = OPERATIONS[id as keyof Operations];
      return [operation.route.split(" ")[0], async (ctx: Context<State>) => {
        const answer = await handle(await inputOf(ctx, operation) as never, ctx);
        return answer instanceof Response ? answer : Response.json(answer);
      }];
    }),
  ));
}

async function inputOf(ctx: Context<State>, { access, ofSite, parameters = {} }: Operation): Promise<object> {
  const input: Record<string, unknown> = {};
  if (access === "owner") requireOwner(ctx.state);
  if (access === "setup") Object.assign(input, requireSetup(ctx, ofSite));
  if (access === "sender") input.tokenSite = await ctx.state.app.auth.requireSender(ctx);
  if (ofSite) input.site = siteOf(ctx);
  for (const [name, parameter] of Object.entries(parameters)) input[name] = readParameter(ctx, name, parameter);
  return input;
}
