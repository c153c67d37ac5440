import assert from "node:assert/strict";
import { notifiersSchema } from "../lib/alarms/notifiers/config.ts";
import { mailRoute } from "../lib/alarms/notifiers/email/config.ts";
import { DeliveryError } from "../lib/alarms/notifiers/letter.ts";
import { sendLetter } from "../lib/alarms/notifiers/send.ts";
import { ROOT } from "../scripts/files.ts";
import { findTool } from "../scripts/tools.ts";
import { freePort, run, tempFolder, testWith, until } from "./support/helpers.ts";
import { Site } from "./support/site.ts";
import { Receiver } from "./support/watched_site.ts";

const PASSWORD = "mail pässword";
const LETTER = {
  id: "5b0c",
  alarm: "low",
  state: "raised",
  severity: "critical",
  message: "The battery is <b>down</b> to *11.5* V",
  time: Date.parse("2026-03-02T02:00:00Z"),
  site: "cabin",
  siteName: "Mökki",
  timezone: "UTC",
};

const read = (keys) => notifiersSchema.safeParse([{ id: "n", ...keys }]);
const send = (keys, letter = {}, signal = new AbortController().signal) =>
  sendLetter(notifiersSchema.parse([{ id: "n", ...keys }])[0], { ...LETTER, ...letter }, signal);

async function failureOf(...what) {
  const error = await send(...what).then(() => assert.fail("It was delivered"), (error) => error);
  assert.ok(error instanceof DeliveryError, error);
  return { message: error.message, ...error.details };
}

async function startMailServers() {
  const folder = tempFolder();
  const [ca, certificate, key] = ["ca.pem", "cert.pem", "key.pem"].map((name) => `${folder.path}/${name}`);
  const make = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2";
  const leaf = "-addext subjectAltName=IP:127.0.0.1 -addext basicConstraints=CA:FALSE";
  await run(`${make} -subj /CN=ca -keyout ca.key -out ${ca}`.split(" "), { cwd: folder.path });
  await run(`${make} -subj /CN=mail ${leaf} -CA ${ca} -CAkey ca.key -keyout ${key} -out ${certificate}`.split(" "), {
    cwd: folder.path,
  });
  const args = [`${ROOT}/tests/support/smtp_server.py`, certificate, key, PASSWORD];
  const child = new Deno.Command(findTool("aiosmtpd"), { args, stdout: "piped", stderr: "null" }).spawn();
  let text = "";
  const reading = child.stdout.pipeThrough(new TextDecoderStream())
    .pipeTo(new WritableStream({ write: (chunk) => void (text += chunk) }));
  const said = () => text.split("\n").slice(0, -1).map((line) => JSON.parse(line));
  const ports = await until("the mail servers listen", () => said()[0]);
  return {
    keys: (server, more) => ({
      type: "email",
      host: "127.0.0.1",
      port: ports[server],
      to: "anna@example.org",
      ...server !== "plain" && { security: server, ca, username: "cabin@example.org", password: PASSWORD },
      ...more,
    }),
    logins: () => said().filter(({ login }) => login),
    message: (n) => until(`message ${n} has come`, () => said().filter(({ sender }) => sender)[n]),
    async [Symbol.asyncDispose]() {
      child.kill();
      await Promise.all([child.status, reading]);
      folder[Symbol.dispose]();
    },
  };
}

const WITH_MAIL = { tools: ["aiosmtpd", "openssl"] };

testWith(WITH_MAIL, "e-mail goes by STARTTLS, TLS or plain loopback, and its text makes no header", async () => {
  await using mail = await startMailServers();
  await send(mail.keys("starttls", { to: "anna@example.org, ben@example.org" }));
  const first = await mail.message(0);
  assert.deepEqual([first.sender, first.encrypted], ["cabin@example.org", true]);
  assert.deepEqual(first.recipients, ["anna@example.org", "ben@example.org"]);
  assert.equal(first.headers.subject, `Mökki: Critical: ${LETTER.message}`);
  assert.match(first.headers["content-type"], /^text\/plain/);
  assert.match(first.text, /^The battery is <b>down<\/b> to \*11.5\* V\r\nRaised at .*02:00/);
  assert.equal(first.headers.importance, "High");

  const forged = "\r\nBcc: eve@example.org\r\n\r\n.\r\nRCPT TO:<eve@example.org>";
  await send(mail.keys("tls"), { message: `Low${forged}`, siteName: `Cabin${forged}`, id: `a${forged}` });
  const second = await mail.message(1);
  assert.deepEqual([second.recipients, second.encrypted], [["anna@example.org"], true]);
  assert.deepEqual(Object.keys(second.headers).sort(), Object.keys(first.headers).sort());
  assert.ok(second.text.startsWith(`Low${forged}`));

  // The library has to work in the bundle too.
  await using site = new Site({ notifiers: [{ id: "a", ...mail.keys("plain") }, { id: "b", ...mail.keys("tls") }] });
  const { code, stderr } = await site.cli("notify");
  assert.equal(code, 0, stderr);
  assert.match((await mail.message(3)).headers.subject, /: Test: /);
  assert.deepEqual(mail.logins().map(({ encrypted }) => encrypted), [true, true, true]);
});

testWith(
  WITH_MAIL,
  "a mail password goes to no server that is unencrypted or unproven; faults have words",
  async () => {
    await using mail = await startMailServers();
    const login = { username: "cabin", password: PASSWORD };
    for (
      const [keys, words] of [
        [mail.keys("plain", { ...login, security: "starttls" }), /offers no encryption/],
        [mail.keys("plain", { ...login, security: "tls" }), /Check the port, or set "security" to starttls/],
        [mail.keys("starttls", { ca: undefined }), /certificate is not valid/],
        [mail.keys("tls", { ca: undefined }), /certificate is not valid/],
        [mail.keys("starttls", { host: "localhost" }), /certificate is not valid/],
        [mail.keys("tls", { ca: "/nowhere" }), /"ca" file cannot be used/],
        [mail.keys("plain", { port: mail.keys("starttls").port }), /wants encryption/],
        [
          mail.keys("plain", { port: mail.keys("starttls").port, security: "starttls", ca: mail.keys("tls").ca }),
          /wants a user/,
        ],
        [mail.keys("plain", { port: freePort() }), /Connection refused/],
        [mail.keys("plain", { to: "nobody@example.org" }), /refuses a recipient \(SMTP 550\)/],
        [mail.keys("plain", { to: "grey@example.org" }), /tried later \(SMTP 451\)/],
      ]
    ) {
      const { message, rejected } = await failureOf(keys);
      assert.match(message, words);
      assert.doesNotMatch(message, /example\.org|127\.0/);
      assert.ok(!rejected, "the message has to wait");
    }
    assert.ok((await failureOf(mail.keys("plain"), { message: "spam" })).rejected);
    const partly = mail.keys("plain", { to: ["nobody@example.org", "anna@example.org"] });
    await send(partly);
    assert.deepEqual((await mail.message(0)).recipients, ["anna@example.org"]);
    assert.deepEqual(mail.logins(), []);
    assert.match((await failureOf(partly, { test: true })).message, /refuses a recipient/);
    assert.match((await failureOf(mail.keys("starttls", { password: "wrong" }))).message, /user name or password/);
  },
);

Deno.test("a mail server that says nothing is let go when Skerry stops", async () => {
  using listener = Deno.listen({ hostname: "127.0.0.1", port: 0 });
  const stop = new AbortController();
  const keys = { type: "email", host: "127.0.0.1", port: listener.addr.port, to: "a@example.org" };
  const failing = failureOf(keys, {}, stop.signal);
  using connection = await listener.accept();
  stop.abort();
  await failing;
  assert.equal(await connection.read(new Uint8Array(1)), null);
});

Deno.test("mail is encrypted unless the owner says otherwise or it stays on the machine", () => {
  const route = (host, more) => Object.values(mailRoute({ host, ...more })).join();
  assert.equal(route("smtp.example.org"), "starttls,587");
  assert.equal(route("smtp.example.org", { port: 25 }), "starttls,25");
  assert.equal(route("127.0.0.1.example.org", { port: 25 }), "starttls,25");
  assert.equal(route("smtp.example.org", { port: 465 }), "tls,465");
  assert.equal(route("smtp.example.org", { security: "none" }), "none,25");
  assert.equal(route("localhost"), "none,25");
});

Deno.test("a notifier's key cannot become a header or a path, and no complaint repeats it", () => {
  const email = { type: "email", host: "localhost", to: "a@example.org" };
  const telegram = { type: "telegram", token: "1:abc", chat: "5" };
  assert.ok(read(email).success && read(telegram).success);
  for (
    const keys of [
      { ...email, to: "a@example.org\r\nBcc: canary@example.org" },
      { ...email, to: [] },
      { ...email, to: "," },
      { ...email, from: "Canary <a@example.org>" },
      { ...email, host: "smtp://me:canary@example.org" },
      { ...email, password: "canary" },
      { ...telegram, token: "1:canary/../x" },
      { ...telegram, chat: "1:canary" },
    ]
  ) {
    const { error } = read(keys);
    assert.equal(error?.issues.length, 1, JSON.stringify(keys));
    assert.doesNotMatch(error.issues[0].message, /canary/i);
  }
});

Deno.test("Telegram gets plain text within its limit, and its refusals are told without the token", async () => {
  await using server = new Receiver();
  const keys = { type: "telegram", token: "123:canary", chat: "-1005", url: server.url };
  server.answer = () => Response.json({ ok: true, result: {} });
  await send(keys);
  await send(keys, { message: "🔋".repeat(3000), state: "cleared" });
  const [{ path, body }, { body: long }] = server.requests;
  assert.equal(path, "/bot123:canary/sendMessage");
  assert.deepEqual([body.chat_id, body.parse_mode, body.disable_notification], ["-1005", undefined, false]);
  assert.ok(body.text.startsWith(`Mökki: Critical\n${LETTER.message}\nRaised at `));
  assert.ok(long.text.length <= 4096 && long.text.isWellFormed() && long.disable_notification);
  assert.match(long.text, /🔋…\nCleared at /);

  const refused = (status, description, parameters) => {
    server.answer = () => Response.json({ ok: false, error_code: status, description, parameters }, { status });
    return failureOf(keys);
  };
  assert.match((await refused(401, "Unauthorized")).message, /does not know this token/);
  assert.match((await refused(403, "Forbidden: bot was blocked by the user")).message, /may not write/);
  assert.match((await refused(400, "upgraded", { migrate_to_chat_id: -1007 })).message, /Set "chat" to -1007/);
  assert.equal((await refused(429, "Too Many Requests", { retry_after: 7 })).retryAfter, 7000);
  const lost = await refused(400, "Bad Request: chat not found");
  assert.ok(/does not know this chat/.test(lost.message) && !lost.rejected);
  const odd = await refused(400, "Bad Request at /bot123:canary");
  assert.ok(odd.rejected && !odd.message.includes("canary"));
  server.answer = () => new Response("<h1>Log in to the harbour's Wi-Fi</h1>");
  assert.match((await failureOf(keys)).message, /Something else answers/);
});

Deno.test("Pushover gets a priority for each severity, and is left in peace after a refusal", async () => {
  await using server = new Receiver();
  const keys = { type: "pushover", token: "canary-token", user: "canary-user", url: server.url };
  server.answer = () => Response.json({ status: 1, request: "r" });
  await send(keys, { message: "x".repeat(2000), siteName: "y".repeat(300) });
  const [{ path, body }] = server.requests;
  assert.deepEqual([path, body.token, body.user, body.html], ["/1/messages.json", keys.token, keys.user, undefined]);
  assert.deepEqual([body.message.length, body.title.length], [1024, 250]);
  for (const letter of [{}, { repeat: true }, { severity: "warning" }, { severity: "info" }, { state: "cleared" }]) {
    await send({ ...keys, emergency: true }, letter);
  }
  assert.deepEqual(server.requests.map(({ body }) => body.priority), [1, 2, 1, 0, -1, -1]);
  assert.deepEqual([server.requests[1].body.retry, server.requests[1].body.expire], [60, 10_800]);

  const refused = (status, more) => {
    server.answer = () => Response.json({ status: 0, errors: ["canary-user is invalid"], ...more }, { status });
    return failureOf(keys);
  };
  const wrongUser = await refused(400, { user: "invalid" });
  assert.match(wrongUser.message, /^Pushover does not know this user key/);
  assert.ok(!wrongUser.rejected && wrongUser.retryAfter >= 60_000);
  assert.match((await refused(400, { token: "invalid" })).message, /application token/);
  assert.equal((await refused(429)).retryAfter, 3_600_000);
  assert.equal((await refused(500)).retryAfter, 5000);
  assert.doesNotMatch((await refused(400)).message, /canary/);
});
