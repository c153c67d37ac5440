import assert from "node:assert/strict";
import { h } from "preact";
import { render } from "preact-render-to-string";
import { sourcesOf } from "../../../tests/support/sources.ts";
import { KEPT_SECRET } from "../../model/setup.ts";
import { otherForms, sourceForms } from "../../setup/forms.ts";
import { nameOfModel } from "./new_device.ts";
import { GroupFields } from "./SchemaFields.tsx";
import { firstKeys, groupOf, shapeOf, withoutSecrets, withQuestions } from "./shapes.ts";

const { notifiers, ...others } = otherForms();
const sources = Object.fromEntries(sourceForms().map(({ type, schema }) => [type, schema]));
const all = [
  ...Object.values(sources),
  ...notifiers.map(({ schema }) => schema),
  ...Object.values(others).map(groupOf),
];

/** A value with every key, and the path of each input that a form needs for it. */
function filled(schema, path, paths) {
  const shape = shapeOf(schema);
  assert.notEqual(shape.kind, "kept", path);
  if (shape.kind === "list") return [filled(shape.item, `${path}[0]`, paths)];
  if (shape.kind === "named") return { one: filled(shape.item, `${path}.one`, paths) };
  if (shape.kind === "group") {
    const keys = Object.entries(shape.schema.properties);
    return Object.fromEntries(keys.map(([key, own]) => [key, filled(own, path ? `${path}.${key}` : key, paths)]));
  }
  paths.push(path);
  return { secret: "hunter22", switch: "true", choice: shape.choices?.[0] }[shape.kind] ?? "1";
}

Deno.test("every key of every schema gets an input, however deep it lies, and no secret is stored", () => {
  assert.ok(all.length > 25);
  for (const schema of all) {
    const paths = [];
    const value = filled(schema, "", paths);
    const html = render(h(GroupFields, { schema, value, onChange() {} }));
    assert.deepEqual([...html.matchAll(/ name="([^"]+)"/g)].map(([, name]) => name), paths);
    assert.doesNotMatch(JSON.stringify(withoutSecrets(schema, value)), /hunter22/);
  }
});

Deno.test("a field follows the way in which its value is written", () => {
  const { modbus: { properties: modbus }, mqtt: { properties: mqtt }, vedirect: { properties: vedirect } } = sources;
  for (
    const [schema, value, kind] of [
      [modbus.profile, { registers: {} }, "group"],
      [modbus.profile, "mine.yaml", "choice"],
      [mqtt.topics, "one/topic", "list"],
      [mqtt.topics, { topic: "one" }, "list"],
      [mqtt.topics.anyOf[0].items, "one/topic", "text"],
      [vedirect.registers, { soc: "0x0fff" }, "named"],
      [mqtt.record, "yes", "switch"],
      [mqtt.record, "20MB", "text"],
      [mqtt.verify, "${VERIFY}", "text"],
      [mqtt.username, KEPT_SECRET, "secret"],
      [mqtt.username, ["no", "text"], "kept"],
    ]
  ) assert.equal(shapeOf(schema, value).kind, kind, JSON.stringify(value));
  assert.deepEqual([modbus.profile, modbus.parity, modbus.baud].map((one) => shapeOf(one).isOpen), [
    true,
    false,
    false,
  ]);
});

Deno.test("a form begins with what is needed, what is set, and a login", () => {
  assert.deepEqual(firstKeys(sources.modbus, { profile: "x" }), ["id", "type", "connect", "profile"]);
  assert.deepEqual(firstKeys(sources["venus-mqtt"], {}), ["id", "type", "connect", "username", "password"]);
  assert.deepEqual(firstKeys(sources["victron-ble"], {}), ["id", "type", "address", "key"]);
});

Deno.test("a password in an address is not stored either", () => {
  assert.deepEqual(withoutSecrets(sources.mqtt, { connect: "mqtt://me:hunter22@gx" }), { connect: "" });
});

Deno.test("a protocol's questions are asked at once, and the config takes each answer", () => {
  const { schema, questions } = sourceForms().find(({ type }) => type === "mqtt");
  const html = render(h(GroupFields, { schema: withQuestions(schema, questions), value: {}, onChange() {} }));
  assert.match(html, /What does it measure\?.*<option value="level".*How often does it report\?.*<option value="2h"/s);
  const given = (key) => questions[key].answers.map(([value]) => value).filter(Boolean);
  for (const hold of given("hold")) {
    const topics = given("topics.quantity").map((quantity) => ({ topic: quantity, quantity }));
    assert.equal(
      sourcesOf(JSON.stringify([{ id: "m", type: "mqtt", connect: "mqtt://127.0.0.1", hold, topics }])).length,
      1,
    );
  }
});

Deno.test("a model gets a short name that its owner knows", () => {
  const names = sourceForms().flatMap(({ devices }) => devices.map(nameOfModel));
  for (const name of ["Growatt", "Victron", "EPEver Tracer", "Pylontech", "Relay board"]) {
    assert.ok(names.includes(name), name);
  }
  assert.deepEqual(names.filter(({ length }) => length > 30), []);
});
