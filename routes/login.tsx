import { type Context, HttpError, page, type PageProps, type PageResponse } from "fresh";
import type { VNode } from "preact";
import { byMethod } from "../lib/web/methods.ts";
import { redirect } from "../lib/web/responses.ts";
import type { State } from "../lib/web/state.ts";

const MAX_FORM_BYTES = 16_384;

interface Data {
  problem?: string;
}

const isForSetup = (url: URL) => url.searchParams.get("then") === "setup";
const nextPage = (url: URL) => isForSetup(url) ? "setup" : "./";

type Answer = Response | PageResponse<Data>;

export const handler = byMethod<State, Answer | Promise<Answer>>({
  GET({ state, url }: Context<State>): Answer {
    return state.viewer === "owner" ? redirect(nextPage(url)) : page({});
  },

  async POST(ctx: Context<State>): Promise<Answer> {
    const { auth, intake } = ctx.state.app;
    try {
      const cookie = await intake.withBody(ctx.req, MAX_FORM_BYTES, (body) => {
        return auth.logIn(new URLSearchParams(new TextDecoder().decode(body)).get("password") ?? "", ctx);
      });
      return cookie
        ? redirect(nextPage(ctx.url), { "set-cookie": cookie })
        : page({ problem: "That password is wrong." }, { status: 401 });
    } catch (error) {
      if (error instanceof HttpError) return page({ problem: error.message }, { status: error.status });
      throw error;
    }
  },
});

export default function Login({ data, state, url }: PageProps<Data, State>): VNode {
  if (!state.app.auth.hasOwner) {
    return (
      <section class="panel sheet">
        <h1>No password is set</h1>
        <p>
          To log in as the owner, set <code>SKERRY_PASSWORD</code> in <code>.env</code> and restart Skerry.
        </p>
      </section>
    );
  }
  return (
    <form class="panel sheet login" method="post" action={isForSetup(url) ? "login?then=setup" : "login"}>
      <h1>Log in</h1>
      {/* Password managers file a password under a name. */}
      <input name="username" autocomplete="username" value="owner" hidden />
      <label for="password">Owner's password</label>
      <input id="password" name="password" type="password" autocomplete="current-password" required autofocus />
      {data.problem && <p class="problem" role="alert">{data.problem}</p>}
      <button type="submit">Log in</button>
    </form>
  );
}
