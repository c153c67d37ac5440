// openapi.json, as it is served, against the standard, the routes, their real answers, and the first release's.
import assert from "node:assert/strict";
import { Validator } from "@seriousme/openapi-schema-validator";
import { Ajv2020 } from "ajv/dist/2020.js";
import * as fc from "fast-check";
import { InputError } from "../lib/util/errors.ts";
import { OPENAPI } from "../lib/web/openapi.ts";
import { parseReadings } from "../lib/web/parse_readings.ts";
import { manifest } from "../manifest.gen.ts";
import { filesUnder, ROOT } from "../scripts/files.ts";
import { GeneratorSite } from "./support/generator_site.ts";
import { check, until } from "./support/helpers.ts";
import { asOwner, asSender, Site } from "./support/site.ts";

const DOCUMENT = JSON.parse(JSON.stringify(OPENAPI));
const OPERATIONS = Object.entries(DOCUMENT.paths).flatMap(([path, methods]) =>
  Object.entries(methods).map(([method, operation]) => ({ ...operation, path, method: method.toUpperCase() }))
);

/** Published objects are open to new keys. Here they are closed, so that a key which is not described fails. */
const components = JSON.parse(
  JSON.stringify(DOCUMENT.components),
  (_, node) => node?.type === "object" && node.properties ? { additionalProperties: false, ...node } : node,
);
const ajv = new Ajv2020({ strict: false }).addSchema({ $id: "api", components });
const fits = ({ $ref }, value) => ajv.validate(`api${$ref}`, value);

/** Makes requests by their operation's id, and holds each body and each answer to the document. */
function clientOf(site, answered = new Set()) {
  return async (id, { body, file, headers = asOwner, status = 200, ...values } = {}) => {
    const { method, path, parameters, requestBody, responses } = OPERATIONS.find((one) => one.operationId === id);
    const query = new URLSearchParams();
    for (const [name, value] of Object.entries(values)) {
      if (parameters.find((parameter) => parameter.name === name).in === "query") query.set(name, value);
    }
    if (body) assert.equal(fits(requestBody.content["application/json"].schema, body), status !== 400, id);
    const address = `api/v1${path.replace(/\{(\w+)\}/g, (_, name) => values[name])}?${query}`;
    const response = await site.fetch(address, { method, headers, body: file ?? JSON.stringify(body) });
    const type = response.headers.get("content-type")?.split(";")[0];
    const answer = type === "application/json" ? await response.json() : await response.body?.cancel();
    assert.equal(response.status, status, `${address}: ${JSON.stringify(answer)}`);
    const { content } = responses[status] ?? (status >= 400 && responses.default);
    assert.ok(content ? type in content : !type, `${address} gave ${type}`);
    if (answer) assert.ok(fits(content[type].schema, answer), `${address}: ${JSON.stringify(ajv.errors)}`);
    if (status < 300) answered.add(id);
    return answer;
  };
}

Deno.test("what is served is valid OpenAPI 3.1 with sound schemas, and is not loaded until it is asked for", async () => {
  await using site = await Site.start();
  const served = await site.get("openapi.json");
  assert.deepEqual(served, DOCUMENT);
  const validator = new Validator();
  assert.deepEqual([await validator.validate(served), validator.version], [{ valid: true }, "3.1"]);
  const strict = new Ajv2020({ allowUnionTypes: true });
  for (const schema of Object.values(validator.resolveRefs().components.schemas)) strict.compile(schema);

  const scripts = new Map(
    filesUnder("dist").filter((path) => /^dist\/[^/]+\.js$/.test(path))
      .map((path) => [path.slice(5), Deno.readTextFileSync(`${ROOT}/${path}`)]),
  );
  const [[chunk], ...more] = [...scripts].filter(([, code]) => code.includes("Milliseconds in a bucket"));
  assert.deepEqual(more, []);
  const uses = [...scripts.values()].flatMap((code) => code.match(new RegExp(`.{7}"./${chunk}"`, "g")) ?? []);
  assert.deepEqual(uses, [`import("./${chunk}"`]);
});

Deno.test("each route under /api/v1 is in the document, with the very methods that it takes", () => {
  const routes = Object.entries(manifest.routes).filter(([file]) => file.startsWith("api/v1/"));
  const served = routes.flatMap(([file, { handler }]) => {
    const path = file.slice(6, -3).replace(/\/index$/, "").replace(/\[(\w+)\]/g, "{$1}");
    // Input that a route took past its operation would not be described.
    const source = Deno.readTextFileSync(`${ROOT}/routes/${file}`);
    assert.doesNotMatch(source, /searchParams|\bparams\b|headers\.get/, file);
    assert.match(source, /handler = apiRoute\(/, file);
    return Object.keys(handler).map((method) => `${method} ${path}`);
  });
  assert.deepEqual(OPERATIONS.map(({ method, path }) => `${method} ${path}`).sort(), served.sort());
  for (const { path, parameters } of OPERATIONS) {
    const named = parameters.filter((parameter) => parameter.in === "path").map(({ name }) => `{${name}}`);
    assert.deepEqual(named, path.match(/\{\w+\}/g) ?? []);
  }
});

Deno.test("every operation gives real answers in its described shape, and no key besides", async () => {
  await using site = new GeneratorSite({ SKERRY_SETUP: "true" });
  const source = site.board.source();
  site.configure({
    sources: [{ ...source, registers: { ...source.registers, lamp: { address: 21, writable: true } } }],
    boat: true,
    posted: ["house", "gps"],
    alarms: [{ id: "low", when: "io.soc < 30" }],
  });
  await site.run();
  const answered = new Set();
  const ask = clientOf(site, answered);
  const body = [
    { device: "house", values: { power: -120, soc: 80, state: "bulk", voltage: null } },
    { device: "gps", time: "now", values: { latitude: 60.1, longitude: 24.9 } },
  ];
  await ask("postReadings", { body, headers: asSender, status: 204 });
  await ask("changeAnchor", { action: "drop", body: { latitude: 60.1, longitude: 24.9, radius: "150ft", delay: 5 } });
  await ask("writeMetric", { id: "io.lamp", body: { value: true } });
  await ask("commandControl", { id: "gen", action: "start", body: { for: "20m" } });
  await site.untilTold("low");
  await ask("acknowledgeAlarm", { id: "low" });
  await ask("tryNotifier", { id: "phone", status: 204 });
  await ask("emergencyStop");
  for (const more of [{}, { points: 5 }, { step: "1h", statistic: "max" }, { format: "csv" }]) {
    await ask("getHistory", { metrics: "house.power,house.state,never.stored", ...more });
  }
  for (const { operationId, method, security } of OPERATIONS) {
    if (method !== "GET" || ["getHistory", "getTraffic", "getRecording"].includes(operationId)) continue;
    await ask(operationId);
    if (!security) await ask(operationId, { headers: {} });
  }

  await ask("changeAnchor", { action: "adjust", body: { latitude: 91, longitude: 0 }, status: 400 });
  await ask("commandControl", { id: "gen", action: "start", body: { minutes: 5 }, status: 400 });
  await ask("writeMetric", { id: "io.lamp", body: {}, status: 400 });
  await ask("writeMetric", { id: "io.lamp", body: { value: 1, unit: "V" }, status: 400 });

  await ask("scan", { body: { address: source.connect, options: { units: 1 } } });
  await ask("trySource", { body: { source: { ...source, id: "again" } } });
  await until("traffic passes", async () => (await ask("getTraffic", { source: "io", after: 0 })).pieces.length);
  Deno.mkdirSync(`${site.path}/data/raw`);
  site.write("data/raw/roof.bin", "V\t12000");
  await ask("getRecording", { name: (await ask("getRecordings")).recordings[0].name });

  const importIs = (state) => until(state, async () => (await ask("getCurrentImport")).current.state === state);
  await ask("uploadImport", { name: "old.csv", file: "time,Yield (Wh)\n2020-05-01,900\n2020-05-02,400\n" });
  await importIs("refused");
  await ask("readImportAgain", { body: { options: { device: "old", meaning: ["amount"] } } });
  await importIs("ready");
  await ask("confirmImport");
  await importIs("done");
  await ask("takeBackImport", { id: (await ask("getImports")).imports[0].id });
  await importIs("taken_back");
  await ask("cancelImport");

  const { text, revision } = await ask("getConfig");
  await ask("putConfig", { body: { text: `${text}\n# A comment`, revision } });
  await ask("addSource", { body: { id: "probes", type: "ds18b20", path: `${site.path}/none` } });
  await ask("editConfig", { body: { edits: [{ op: "remove", path: ["sources", "probes"] }] } });
  await ask("putLink", { body: { upstream: "ws://127.0.0.1:1", secret: "secret-of-the-display" } });
  await ask("undoConfig");
  await ask("restart", { status: 204 });
  assert.deepEqual(OPERATIONS.map(({ operationId }) => operationId).filter((id) => !answered.has(id)), []);
});

Deno.test("a display's answers about its link are in their described shapes", async () => {
  await using display = await Site.start("", { SKERRY_ROLE: "display" });
  await using source = await new GeneratorSite({ SKERRY_UPSTREAM: display.ingestUrl }).run();
  await display.untilValue("gen.state", "running");
  await until("the link is up", async () => (await clientOf(source)("getHealth")).link.status === "online");
  for (const id of ["getHealth", "getSites", "getState", "getControls"]) await clientOf(display)(id);
});

Deno.test("each operation refuses whom and what the document says that it does", async () => {
  await using site = await Site.start({ boat: true }, { SKERRY_SETUP: "true" });
  const ask = clientOf(site);
  for (const { operationId: id, parameters, security } of OPERATIONS) {
    const required = parameters.filter(({ required }) => required);
    const given = Object.fromEntries(required.map(({ name, schema }) => [name, schema.enum?.[0] ?? "a.b"]));
    if (security) await ask(id, { ...given, headers: {}, status: 401 });
    const headers = security?.[0].sender ? asSender : asOwner;
    for (const { name, in: place, schema, required } of parameters) {
      const refuses = (value, status = 400) => ask(id, { ...given, [name]: value, headers, status });
      if (name === "site" && id !== "getHealth") await refuses("nowhere", 404);
      if (schema.enum) await refuses("other", place === "path" ? 404 : 400);
      if (schema.maximum) { for (const value of [schema.minimum - 1, schema.maximum + 1, 1.5]) await refuses(value); }
      if (required && place === "query") await refuses("");
    }
  }
});

Deno.test("posted readings are taken exactly when they fit their schema", () => {
  const name = fc.constantFrom("a", "b_2", "a".repeat(64), "a".repeat(65), "A", "2", "");
  const value = fc.constantFrom(1, -0.5, null, "on", "x".repeat(256), "x".repeat(257), true, [], {});
  const reading = fc.record({
    device: fc.oneof({ arbitrary: name, weight: 9 }, value),
    time: fc.constantFrom(undefined, 1e12, "-1h", null, true),
    values: fc.oneof({ arbitrary: fc.dictionary(name, value, { maxKeys: 1 }), weight: 9 }, value),
    unit: fc.constantFrom(undefined, undefined, undefined, "V"),
  });
  const verdicts = new Set();
  check(
    fc.property(reading, (reading) => {
      const json = JSON.stringify([reading]);
      const isGood = fits({ $ref: "#/components/schemas/Readings" }, JSON.parse(json));
      verdicts.add(isGood);
      if (isGood) parseReadings(json, Date.now(), "UTC");
      else assert.throws(() => parseReadings(json, Date.now(), "UTC"), InputError);
    }),
    2000,
  );
  assert.equal(verdicts.size, 2);
});

/** Each thing that a document says, as a path to it. How its schemas are nested and shared does not matter. */
function* factsOf(node, document, at = "") {
  if (typeof node !== "object") return yield `${at}=${node}`;
  for (const [key, value] of Object.entries(node)) {
    const inner = (child, name) => factsOf(child, document, name === undefined ? at : `${at}/${name}`);
    const isKeyword = !at.endsWith("/properties");
    if (!isKeyword) yield* inner(value, key);
    else if (key === "$ref") yield* inner(document.components.schemas[value.split("/").pop()]);
    else if (["allOf", "anyOf", "oneOf"].includes(key)) { for (const way of value) yield* inner(way); }
    else if (key === "parameters") { for (const parameter of value) yield* inner(parameter, parameter.name); }
    else if (["enum", "required", "type"].includes(key)) { for (const one of [value].flat()) yield* inner(one, key); }
    else if (["summary", "description"].includes(key)) yield `${at}/${key}`;
    else yield* inner(value, key);
  }
}

Deno.test("the document says all that the first release's did", () => {
  const first = JSON.parse(Deno.readTextFileSync(`${import.meta.dirname}/fixtures/api-1/openapi.json`));
  const present = new Set(factsOf(DOCUMENT.paths, DOCUMENT));
  // A reading's time was said to be an integer, and has always been taken as any number or as text.
  assert.deepEqual([...factsOf(first.paths, first)].filter((fact) => !present.has(fact)), [
    "//readings/post/requestBody/content/application/json/schema/items/properties/time/type=integer",
  ]);
  assert.deepEqual(Object.keys(first.components.schemas).filter((name) => !(name in components.schemas)), []);
});
