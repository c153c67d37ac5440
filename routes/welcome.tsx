import { type Context, HttpError, page, type PageProps, type PageResponse } from "fresh";
import type { VNode } from "preact";
import TimeZoneChoice from "../islands/TimeZoneChoice.tsx";
import { MIN_PASSWORD_LENGTH } from "../lib/model/setup.ts";
import { plainCode } from "../lib/setup/setup_code.ts";
import { InputError, Refusal, StatusError } from "../lib/util/errors.ts";
import { clientOf } from "../lib/web/auth.ts";
import { byMethod } from "../lib/web/methods.ts";
import { redirect } from "../lib/web/responses.ts";
import type { State } from "../lib/web/state.ts";

const MAX_FORM_BYTES = 16_384;

interface Data {
  /** Set once the right one has been given. */
  code?: string;
  name?: string;
  timezone?: string;
  problem?: string;
}

type Answer = Response | PageResponse<Data>;

export const handler = byMethod<State, Answer | Promise<Answer>>({
  GET: ({ state }: Context<State>): Answer => state.app.firstRun ? page({}) : redirect("./"),

  async POST(ctx: Context<State>): Promise<Answer> {
    const { app } = ctx.state;
    const form = await app.intake.withBody(
      ctx.req,
      MAX_FORM_BYTES,
      (body) => Promise.resolve(new URLSearchParams(new TextDecoder().decode(body))),
    );
    const [code, password, again, name, timezone] = ["code", "password", "again", "name", "timezone"]
      .map((key) => form.get(key)?.trim() ?? "");
    const { firstRun } = app;
    if (!firstRun) return redirect("login");
    let data: Data = {};
    try {
      if (!await app.auth.isCode(plainCode(code), plainCode(firstRun.code), ctx)) {
        return page({ problem: "That code is wrong." }, { status: 401 });
      }
      data = { code, name, timezone };
      if (!form.has("password")) return page(data);
      if (password !== again) throw new InputError("The two passwords differ.");
      firstRun.claim({ password, name, timezone }, `its new owner from ${clientOf(ctx)}`);
      const cookie = await app.auth.adopt(password, ctx);
      await app.setup!.applied();
      return redirect("setup", { "set-cookie": cookie });
    } catch (error) {
      const hasStatus = error instanceof HttpError || error instanceof StatusError;
      if (!(hasStatus || error instanceof InputError || error instanceof Refusal)) throw error;
      return page({ ...data, problem: error.message }, { status: hasStatus ? error.status : 400 });
    }
  },
});

export default function Welcome({ data }: PageProps<Data, State>): VNode {
  const problem = data.problem && <p class="problem" role="alert">{data.problem}</p>;
  if (!data.code) {
    return (
      <form class="panel sheet login" method="post" action="welcome">
        <h1>Welcome to Skerry</h1>
        <p>To show that this Skerry is yours, give the one-time code that the installer printed.</p>
        <label for="code">One-time code</label>
        <input
          id="code"
          name="code"
          autocomplete="one-time-code"
          autocapitalize="characters"
          spellcheck={false}
          required
          autofocus
        />
        {problem}
        <button type="submit">Continue</button>
        <p>
          The code is in Skerry's log too, and <code>skerry setup-code</code>{" "}
          prints it again. To write the config by hand instead, run <code>skerry init</code>.
        </p>
      </form>
    );
  }
  return (
    <form class="panel sheet login" method="post" action="welcome">
      <h1>Make it yours</h1>
      <input name="code" type="hidden" value={data.code} />
      {/* Password managers file a password under a name. */}
      <input name="username" autocomplete="username" value="owner" hidden />
      <label for="password">Choose a password, of at least {MIN_PASSWORD_LENGTH} characters</label>
      <input
        id="password"
        name="password"
        type="password"
        autocomplete="new-password"
        minLength={MIN_PASSWORD_LENGTH}
        required
        autofocus
      />
      <label for="again">The same again</label>
      <input id="again" name="again" type="password" autocomplete="new-password" required />
      <label for="name">Name of the site</label>
      <input
        id="name"
        name="name"
        value={data.name}
        placeholder="Lake cabin"
        autocomplete="off"
        maxLength={80}
        required
      />
      <label for="timezone">Time zone of the site</label>
      <TimeZoneChoice chosen={data.timezone} machine={Temporal.Now.timeZoneId()} />
      {problem}
      <button type="submit">Start</button>
    </form>
  );
}
