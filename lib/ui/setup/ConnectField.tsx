import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { TextField } from "./Field.tsx";
import { Busy, Failure, Row } from "./Frame.tsx";
import { useScan } from "./scanning.ts";
import { asInput, ValueField, type ValueProps } from "./SchemaFields.tsx";
import { fitsPattern, shapeOf } from "./shapes.ts";
import { textOf } from "./values.ts";

/** Where a device is. If that may be a serial port, it can be picked from those that Skerry finds. */
export function ConnectField(props: ValueProps): VNode {
  const { answer, isBusy, failure, start } = useScan("");
  const [isOpen, setOpen] = useState(false);
  const { schema, value, onChange } = props;
  if (!fitsPattern(schema, "/dev/ttyUSB0") || shapeOf(schema, value).kind !== "text") return <ValueField {...props} />;
  const places = new Map(
    [
      ...answer?.found.map(({ title, source }) => ({ title, address: source.connect })) ?? [],
      ...answer?.places ?? [],
    ].map(({ title, address }) => [textOf(address), title] as const).filter(([address]) =>
      fitsPattern(schema, address)
    ),
  );
  const find = <button type="button" class="button" onClick={() => (setOpen(true), start())}>Find ports</button>;
  return (
    <>
      <TextField {...asInput(props)} after={find} />
      {isOpen && (
        <div class="found">
          {isBusy && <Busy>Looking…</Busy>}
          <Failure of={failure} />
          {answer && !places.size && (
            <p class="help" role="status">None was found. Check that the cable is plugged in.</p>
          )}
          <ul class="menu">
            {[...places].map(([address, title]) => (
              <Row key={address} title={title} detail={address} onClick={() => (onChange(address), setOpen(false))} />
            ))}
          </ul>
        </div>
      )}
    </>
  );
}
