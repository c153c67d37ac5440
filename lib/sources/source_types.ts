import type { SourceType } from "./descriptor.ts";
import * as protocols from "./protocols.ts";

type ConfigOf<Descriptor> = Descriptor extends SourceType<infer Config> ? Config : never;

export type SourceConfig = ConfigOf<typeof protocols[keyof typeof protocols]>;
export type AnySourceType = SourceType<SourceConfig>;

/** In the order of the alphabet. */
export const DESCRIPTORS = Object.values(protocols) as AnySourceType[];

export const SOURCE_TYPES = Object.fromEntries(DESCRIPTORS.map((descriptor) => [descriptor.type, descriptor])) as {
  [Type in SourceConfig["type"]]: SourceType<Extract<SourceConfig, { type: Type }>>;
};

/** Undefined for a source whose type is wrong, or was stored by a later release. */
export function descriptorOf(source: { type?: string }): AnySourceType | undefined {
  return DESCRIPTORS.find(({ type }) => type === source.type);
}
