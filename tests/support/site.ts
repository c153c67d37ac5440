import assert from "node:assert/strict";
import { runSkerry, startSkerry, tempFolder } from "../../scripts/skerry_process.ts";
import { until } from "./helpers.ts";

export const SECRET = "sender-secret";
export const PASSWORD = "owner password";
export const asSender = { authorization: `Bearer ${SECRET}` };
export const asOwner = { authorization: `Bearer ${PASSWORD}` };

/** A folder with a config, in which the built product runs as a process of its own. */
export class Site {
  #folder = tempFolder();
  path = this.#folder.path;
  server;

  constructor(config = {}, env = {}) {
    this.env = { SKERRY_SECRET: SECRET, SKERRY_PASSWORD: PASSWORD, ...env };
    this.write("skerry.yaml", typeof config === "string" ? config : JSON.stringify(config));
  }

  static async start(config, env) {
    return await new Site(config, env).start();
  }

  async start() {
    this.server = await startSkerry("serve", { cwd: this.path, env: this.env, heapLimit: this.heapLimit });
    return this;
  }

  stop(signal) {
    return this.server.stop(signal);
  }

  write(name, content) {
    Deno.writeFileSync(
      `${this.path}/${name}`,
      typeof content === "string" ? new TextEncoder().encode(content) : content,
    );
  }

  cli(...args) {
    return runSkerry(args, { cwd: this.path, env: this.env });
  }

  fetch(path, init) {
    return fetch(this.server.url + path, { redirect: "manual", ...init });
  }

  /** The status and JSON body of an API call. */
  async call(route, init) {
    const response = await this.fetch(`api/v1/${route}`, init);
    const text = await response.text();
    return { status: response.status, body: text && JSON.parse(text) };
  }

  async get(route, headers) {
    const { status, body } = await this.call(route, { headers });
    assert.equal(status, 200, JSON.stringify(body));
    return body;
  }

  async post(readings) {
    const { status, body } = await this.call("readings", {
      method: "POST",
      headers: asSender,
      body: JSON.stringify(readings),
    });
    assert.equal(status, 204, JSON.stringify(body));
  }

  put(metric, value, headers = asOwner) {
    return this.call(`metrics/${metric}`, { method: "PUT", headers, body: JSON.stringify({ value }) });
  }

  /** The address at which a source reaches this display. */
  get ingestUrl() {
    return `${this.server.url.replace("http", "ws")}api/ingest`;
  }

  async history(metric, query = "from=0") {
    return (await this.get(`history?metrics=${metric}&${query}`, asOwner)).series[metric];
  }

  untilState(what, test) {
    return until(what, async () => {
      const state = await this.get("state");
      return test(state) && state;
    });
  }

  untilValue(metric, value) {
    return this.untilState(
      `${metric} is ${value}`,
      ({ metrics }) => metrics[metric]?.value === value && !metrics[metric].stale,
    );
  }

  async [Symbol.asyncDispose]() {
    await this.server?.stop();
    this.#folder[Symbol.dispose]();
  }
}

/** Parses a stream of server-sent events. */
export async function* eventsOf(stream) {
  let text = "";
  for await (const chunk of stream.pipeThrough(new TextDecoderStream())) {
    const blocks = (text + chunk).split("\n\n");
    text = blocks.pop();
    for (const block of blocks) {
      const fields = Object.fromEntries(block.split("\n").map((line) => /^(\w+): (.*)$/s.exec(line).slice(1)));
      yield { ...fields, data: JSON.parse(fields.data) };
    }
  }
}

export async function nextEvent(events, name) {
  while (true) {
    const { value } = await events.next();
    if (value.event === name) return value;
  }
}
