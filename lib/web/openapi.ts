// Puts openapi.json together from the operations and their schemas. It is loaded when that is first asked for.
import * as z from "zod";
import { VERSION } from "../version.ts";
import { ANSWERS } from "./api/answers.ts";
import { BODIES } from "./api/bodies.ts";
import type { Operation } from "./api/operation.ts";
import { OPERATIONS } from "./api/operations.ts";
import { type Parameter, text } from "./api/parameters.ts";

type Json = Record<string, unknown>;

const CONVERSION = {
  // As input, an object may have more keys than are listed, which leaves later releases room to add some.
  io: "input",
  unrepresentable: "any",
  override({ jsonSchema }: { jsonSchema: z.core.JSONSchema.BaseSchema }): void {
    if (jsonSchema.minimum === Number.MIN_SAFE_INTEGER) delete jsonSchema.minimum;
    if (jsonSchema.maximum === Number.MAX_SAFE_INTEGER) delete jsonSchema.maximum;
  },
} as const;

const SITE = text("The site. May be left out while there is one.");

const addressOf = (name: string) => `#/components/schemas/${name}`;
const jsonOf = (name: string) => ({ "application/json": { schema: { $ref: addressOf(name) } } });
const embedded = ({ $schema: _dialect, $id: _id, ...schema }: Json) => schema;

function components(schemas: Record<string, z.ZodType>): Record<string, Json> {
  const registry = z.registry<{ id: string }>();
  for (const [id, schema] of Object.entries(schemas)) registry.add(schema, { id });
  const converted = z.toJSONSchema(registry, { ...CONVERSION, uri: addressOf }).schemas;
  return Object.fromEntries(Object.entries(converted).map(([name, schema]) => [name, embedded(schema)]));
}

function describeParameter([name, { in: place, description, schema }]: [string, Parameter]): Json {
  const { success, data } = schema.safeParse(undefined);
  return {
    name,
    in: place,
    description,
    required: !success,
    schema: { ...embedded(z.toJSONSchema(schema, CONVERSION)), ...typeof data === "string" && { default: data } },
  };
}

function describeAnswers({ summary, answer, text, statuses = {} }: Operation): Json {
  const content = { ...answer && jsonOf(answer), ...text && { [text]: { schema: { type: "string" } } } };
  return {
    ...answer || text ? { 200: { description: summary, content } } : { 204: { description: "It is done" } },
    ...Object.fromEntries(Object.entries(statuses).map(([status, description]) => [status, { description, content }])),
    default: { description: "An error", content: jsonOf("Error") },
  };
}

function describePaths(operations: Record<string, Operation>): Record<string, Record<string, Json>> {
  const paths: Record<string, Record<string, Json>> = {};
  for (const [operationId, operation] of Object.entries(operations)) {
    const { route, summary, access, ofSite, parameters, body, file } = operation;
    const [method, path] = route.split(" ");
    (paths[path] ??= {})[method.toLowerCase()] = {
      operationId,
      summary,
      ...access && { security: [{ [access === "setup" ? "owner" : access]: [] }] },
      ...access === "setup" && { description: "Only where SKERRY_SETUP is true." },
      parameters: Object.entries({ ...ofSite && { site: SITE }, ...parameters }).map(describeParameter),
      // An empty body is read as {}.
      ...body && { requestBody: { required: !BODIES[body].safeParse({}).success, content: jsonOf(body) } },
      ...file && { requestBody: { required: true, content: { [file]: {} } } },
      responses: describeAnswers(operation),
    };
  }
  return paths;
}

export const OPENAPI = {
  openapi: "3.1.0",
  info: { title: "Skerry", version: VERSION, license: { name: "MIT", identifier: "MIT" } },
  servers: [{ url: "/api/v1" }],
  security: [{}, { owner: [] }],
  components: {
    schemas: components({ ...ANSWERS, ...BODIES }),
    securitySchemes: {
      owner: { type: "http", scheme: "bearer", description: "SKERRY_PASSWORD" },
      sender: { type: "http", scheme: "bearer", description: "SKERRY_SECRET, or a site's own token" },
    },
  },
  paths: describePaths(OPERATIONS),
};
