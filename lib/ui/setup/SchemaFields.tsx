// Makes fields from a schema. A key that the schema lacks is passed on untouched.
import type { ComponentChildren, VNode } from "preact";
import { useContext, useState } from "preact/hooks";
import type { JsonSchema } from "../../fields/json_schema.ts";
import { labelOf } from "../format.ts";
import {
  CheckField,
  ChoiceField,
  type Choices,
  type FieldProps,
  FieldSet,
  type InputProps,
  MistakesContext,
  SecretField,
  TextField,
  VERBATIM,
} from "./Field.tsx";
import { type Asked, firstKeys, type Shape, shapeOf } from "./shapes.ts";
import { type Entry, entryOf, isOn, listOf, plainly, textOf, withKey, type Written } from "./values.ts";

export interface ValueProps extends FieldProps {
  schema: Asked;
  value: Written | undefined;
  onChange(value: Written | undefined): void;
}

interface GroupProps {
  schema: JsonSchema;
  value: Entry;
  onChange(value: Entry): void;
  path?: string;
  /** The keys to show at once. The others are under "More settings". */
  first?: string[];
  hidden?: string[];
  /** Fields that are better than what the schema alone would give. */
  custom?: Record<string, (props: ValueProps) => ComponentChildren>;
  /** Shown between the two. */
  children?: ComponentChildren;
}

export const isWithin = (path: string, outer: string): boolean =>
  path === outer || path.startsWith(`${outer}.`) || path.startsWith(`${outer}[`);

export function GroupFields({ schema, value, onChange, path, hidden = [], custom, ...props }: GroupProps): VNode {
  // Fixed at first sight, so that no field moves while it is typed in.
  const [usual] = useState(() => firstKeys(schema, value));
  const [isOpen, setOpen] = useState(false);
  const mistakes = [...useContext(MistakesContext).keys()];
  const { properties = {}, required = [] } = schema;
  const keys = Object.keys(properties).filter((key) => !hidden.includes(key));
  const wanted = props.first ?? (usual.length ? usual : keys.slice(0, keys.length > 3 ? 1 : 3));
  const [first, rest] = [wanted.filter((key) => keys.includes(key)), keys.filter((key) => !wanted.includes(key))];
  const unknown = Object.keys(value).filter((key) => !Object.hasOwn(properties, key) && !hidden.includes(key));
  const pathOf = (key: string) => path ? `${path}.${key}` : key;
  const hasMistake = rest.some((key) => mistakes.some((at) => isWithin(at, pathOf(key))));

  function fieldOf(key: string): VNode {
    const own: ValueProps = {
      schema: properties[key],
      path: pathOf(key),
      label: properties[key].title ?? labelOf(key),
      help: properties[key].description,
      isRequired: required.includes(key),
      value: value[key],
      onChange: (item) => onChange(withKey(value, key, item)),
    };
    return <div key={key} class="slot">{custom?.[key] ? custom[key](own) : <ValueField {...own} />}</div>;
  }
  return (
    <>
      {first.map(fieldOf)}
      {props.children}
      {rest.length > 0 && (
        <details
          class="more"
          open={isOpen || hasMistake}
          onToggle={({ currentTarget }) => setOpen(currentTarget.open)}
        >
          <summary>{path ? "More about this one" : "More settings"}</summary>
          {(isOpen || hasMistake) && <div class="form">{rest.map(fieldOf)}</div>}
        </details>
      )}
      {unknown.length > 0 && <p class="help">The file also has {unknown.join(", ")} here, which will be kept.</p>}
    </>
  );
}

/** The same field, for an input that knows only text. */
export function asInput({ schema: _, value, onChange, ...field }: ValueProps): InputProps {
  return { ...field, value: textOf(value), onChange: (text) => onChange(text || undefined) };
}

export function ValueField(props: ValueProps): VNode {
  const { schema, value, onChange, ...field } = props;
  const shape = useSteadyShape(schema, value);
  const byDefault = schema.default === undefined ? undefined : String(schema.default);
  if (schema.answers && shape.kind === "text") {
    return <OpenChoice {...asInput(props)} choices={schema.answers} isOpen />;
  }
  switch (shape.kind) {
    case "text":
      return <TextField {...asInput(props)} keyboard={shape.keyboard} placeholder={byDefault} />;
    case "secret":
      return <SecretField {...asInput(props)} />;
    case "switch":
      return (
        <CheckField
          {...field}
          isChecked={isOn(value || byDefault)}
          onChange={(on) => onChange(String(on) === byDefault ? undefined : String(on))}
        />
      );
    case "choice":
      return <Choice {...asInput(props)} {...shape} byDefault={byDefault} />;
    case "group":
      return (
        <FieldSet {...field}>
          <GroupFields schema={shape.schema} path={field.path} value={entryOf(value)} onChange={onChange} />
        </FieldSet>
      );
    case "list":
      return <List {...props} {...shape} />;
    case "named":
      return <Named {...props} {...shape} />;
    case "kept":
      return <FieldSet {...field} help="This is kept as it is. You can change it in the config file.">{null}</FieldSet>;
  }
}

/** An input stays what it is while its text is being replaced. */
function useSteadyShape(schema: JsonSchema, value: Written | undefined): Shape {
  const [first] = useState(() => shapeOf(schema, value));
  return ["text", "secret"].includes(first.kind) && typeof (value ?? "") === "string" ? first : shapeOf(schema, value);
}

const OTHER = " other";

function Choice(
  { choices, isOpen, byDefault, ...input }: InputProps & { choices: string[]; isOpen: boolean; byDefault?: string },
): VNode {
  const all: Choices = choices.map((choice) => [choice, choice.replaceAll("_", " ")]);
  if (!input.isRequired) all.unshift(["", byDefault ? `Default (${byDefault.replaceAll("_", " ")})` : "Not set"]);
  return <OpenChoice {...input} choices={all} isOpen={isOpen} />;
}

/** If it is open, any other text can be typed in its place. */
function OpenChoice({ choices, isOpen, ...input }: InputProps & { choices: Choices; isOpen: boolean }): VNode {
  const [isTyped, setTyped] = useState(false);
  if (isTyped) {
    const back = <button type="button" class="button" onClick={() => setTyped(false)}>List</button>;
    return <TextField {...input} after={back} />;
  }
  return (
    <ChoiceField
      {...input}
      choices={isOpen ? [...choices, [OTHER, "Something else…"]] : choices}
      value={choices.find(([choice]) => plainly(choice) === plainly(input.value))?.[0] ?? input.value}
      onChange={(choice) => choice === OTHER ? setTyped(true) : input.onChange(choice)}
    />
  );
}

type ManyProps = ValueProps & { item: JsonSchema; max: number };

/** A number in a list is for those who cannot see the rows. */
function Item({ remove, isNumbered, ...props }: ValueProps & { isNumbered?: boolean; remove?(): void }): VNode {
  return (
    <div class={isNumbered ? "item numbered" : "item"}>
      <ValueField {...props} />
      {remove && (
        <button type="button" class="quiet" aria-label={`Remove ${props.label}`} onClick={remove}>Remove</button>
      )}
    </div>
  );
}

function List({ item, max, value, onChange, ...field }: ManyProps): VNode {
  const written = listOf(value);
  const items = written.length || !field.isRequired ? written : [""];
  // A row's own state must not pass to the row that takes its place.
  const [removals, setRemovals] = useState(0);
  return (
    <FieldSet {...field}>
      {items.map((one, i) => (
        <Item
          key={`${removals} ${i}`}
          schema={item}
          path={`${field.path}[${i}]`}
          label={`${field.label}, ${i + 1}`}
          isNumbered
          isRequired
          value={one}
          onChange={(next) => onChange(items.map((old, at) => at === i ? next ?? "" : old))}
          remove={field.isRequired && items.length === 1 ? undefined : () => {
            setRemovals(removals + 1);
            onChange(items.length > 1 ? items.filter((_, at) => at !== i) : undefined);
          }}
        />
      ))}
      {items.length < max && (
        <button
          type="button"
          class="button"
          onClick={() => onChange([...items, ""])}
        >
          Add to {field.label}
        </button>
      )}
    </FieldSet>
  );
}

function Named({ item, max, value, onChange, ...field }: ManyProps): VNode {
  const [typed, setTyped] = useState("");
  const [entry, name] = [entryOf(value), typed.trim()];
  const names = Object.keys(entry);
  function add(): void {
    if (name && !names.includes(name)) onChange(withKey(entry, name, ""));
    setTyped("");
  }
  return (
    <FieldSet {...field}>
      {names.map((key) => (
        <Item
          key={key}
          schema={item}
          path={`${field.path}.${key}`}
          label={key}
          isRequired
          value={entry[key]}
          onChange={(next) => onChange(withKey(entry, key, next ?? ""))}
          remove={() => onChange(names.length > 1 ? withKey(entry, key, undefined) : undefined)}
        />
      ))}
      {names.length < max && (
        <div class="entry">
          <input
            {...VERBATIM}
            type="text"
            aria-label={`A new name in ${field.label}`}
            placeholder="A new name"
            value={typed}
            onInput={({ currentTarget }) => setTyped(currentTarget.value)}
            onKeyDown={(event) => event.key === "Enter" && (event.preventDefault(), add())}
          />
          <button type="button" class="button" aria-label={`Add to ${field.label}`} disabled={!name} onClick={add}>
            Add
          </button>
        </div>
      )}
    </FieldSet>
  );
}
