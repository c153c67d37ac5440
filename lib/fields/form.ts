// What a field says about itself: how it is written, and what its key is for. json_schema.ts reads this.
import type * as z from "zod";

/** The ways to write a single value. With none given, any text will do. */
export interface Spelling {
  /** The usual words, which are offered. Letter case does not matter, nor whether space, - or _ joins them. */
  choices?: readonly (string | number)[];
  /** Other text. It may let through more than the field takes, and never less. */
  pattern?: RegExp;
  /** Some text that fits `pattern` is a number to YAML. */
  digits?: boolean;
  number?: { min: number; max: number; whole: boolean };
  /** True or false, also as yes, no, on, off, 1 and 0. */
  boolean?: boolean;
  /** False alone, also as no and off. */
  off?: boolean;
  maxLength?: number;
}

export type Form =
  | { kind: "value"; expected: string; spelling: Spelling }
  | { kind: "group"; keys: z.ZodRawShape }
  | { kind: "list"; item: z.ZodType; max: number }
  | { kind: "named"; item: z.ZodType; max: number; key?: RegExp }
  | { kind: "either"; ways: () => z.ZodType[] }
  | { kind: "typed"; type: z.ZodType; schemas: Record<string, z.ZodType> };

/** As it would be written in the config. It only tells: the code that uses the key fills it in. */
export type Default = string | number | boolean;

export interface Description {
  form?: Form;
  title?: string;
  help?: string;
  default?: Default;
  secret?: boolean;
}

const descriptions = new WeakMap<object, Description>();

/** For a schema that has just been made, and that nothing else has yet. */
export function withForm<S extends z.ZodType>(schema: S, form: Form): S {
  descriptions.set(schema, { form });
  return schema;
}

function copyWith<S extends z.ZodType>(schema: S, description: Description): S {
  const copy = schema.clone();
  descriptions.set(copy, description);
  return copy;
}

/** A field as a key of a group. `title` labels it in a form, and `help` explains it in whole sentences. */
export function described<S extends z.ZodType>(schema: S, title: string, help: string, byDefault?: Default): S {
  return copyWith(schema, { title, help, default: byDefault });
}

/** The same, for a key that may be left out. */
export function optional<S extends z.ZodType>(
  schema: S,
  title: string,
  help: string,
  byDefault?: Default,
): z.ZodOptional<S> {
  const wrapped = schema.optional();
  descriptions.set(wrapped, { title, help, default: byDefault });
  return wrapped;
}

/** A key that several groups share, with the default that it has in one of them. */
export function withDefault<S extends z.ZodType>(schema: S, byDefault: Default): S {
  return copyWith(schema, { default: byDefault });
}

/** A field that may hold a password or a key, which a form must not show. */
export function secret<S extends z.ZodType>(schema: S): S {
  return copyWith(schema, { secret: true });
}

/** What is said of a schema and of those that it was made from. The last word holds. */
export function descriptionOf(schema: z.core.$ZodType): Description & { optional?: boolean; nullable?: boolean } {
  const own = descriptions.get(schema);
  if (own?.form) return own;
  const def = schema._zod.def as { type: string; innerType?: z.ZodType; in?: z.ZodType };
  const inner = schema._zod.parent ?? def.innerType ?? def.in;
  return {
    ...inner && descriptionOf(inner),
    ...own,
    ...def.type === "optional" && { optional: true },
    ...def.type === "nullable" && { nullable: true },
  };
}
