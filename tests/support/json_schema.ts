import { Ajv } from "ajv";
import { parse } from "yaml";

/** Gives the places, such as `/sources/0/unit`, that a JSON Schema objects to in YAML as an editor reads it. */
export function editorWith(schema) {
  const validate = new Ajv({ allErrors: true, allowUnionTypes: true, keywords: ["errorMessage"] }).compile(schema);
  const placeOf = ({ instancePath, params }) =>
    [instancePath, params.additionalProperty ?? params.missingProperty ?? params.propertyName].filter((part) =>
      part !== undefined
    ).join("/");
  return (yaml) => validate(parse(yaml, { merge: true })) ? [] : [...new Set(validate.errors.map(placeOf))];
}

/** Every key at any depth, as its path and its schema. A list's item is `0`, and a name of the user's is `x`. */
export function* keysIn(schema, path = [], types = []) {
  for (const [key, child] of Object.entries(schema.properties ?? {})) {
    yield { path: [...path, key], schema: child, types };
    yield* keysIn(child, [...path, key], types);
  }
  if (schema.items) yield* keysIn(schema.items, [...path, 0], types);
  if (schema.additionalProperties) yield* keysIn(schema.additionalProperties, [...path, "x"], types);
  for (const way of schema.anyOf ?? []) yield* keysIn(way, path, types);
  for (const { then } of schema.allOf ?? []) {
    yield* keysIn(then, path, [...types, then.properties.type.anyOf[0].enum[0]]);
  }
}
