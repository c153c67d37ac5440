/** Puts stand-ins in the place of an object's members, until the result is disposed of. */
export function replace(target: object, standIns: Record<string, unknown>): Disposable {
  const real = Object.fromEntries(Object.keys(standIns).map((name) => [name, Reflect.get(target, name)]));
  Object.assign(target, standIns);
  return { [Symbol.dispose]: () => void Object.assign(target, real) };
}
