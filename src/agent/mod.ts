/**
 * Writes a Performance Co-Pilot agent in JavaScript or TypeScript. docs/library.md has an example.
 *
 * @module
 */
export { ErrorCode, ExtraScale, ExtraUnit, LabelLevel, Semantics, TextKind, ValueType } from "../codec/constants.ts";
export type { Desc, Instance, LabelSet, Profile, Units, Value, ValueSet } from "../codec/pdu.ts";
export { type Agent, AgentError, type ChildName } from "./agent.ts";
export { defineAgent } from "./define.ts";
export type { AgentDefinition, IndomDefinition, Labels, MetricDefinition } from "./definition.ts";
export { type ByteChannel, serve } from "./serve.ts";
