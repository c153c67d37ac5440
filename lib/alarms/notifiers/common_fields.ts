import * as field from "../../fields/fields.ts";

export function notifierFields<Type extends string>(type: Type): { id: field.Field<string>; type: field.Field<Type> } {
  return {
    id: field.described(field.name, "Id", `Names the notifier, for an alarm's "notify" and for "skerry notify".`),
    type: field.typeKey("notifier", type),
  };
}
