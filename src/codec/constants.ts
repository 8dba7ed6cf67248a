/** A descriptor's `type`, and a value's. */
export const ValueType = {
  NOT_SUPPORTED: -1,
  I32: 0,
  U32: 1,
  I64: 2,
  U64: 3,
  FLOAT: 4,
  DOUBLE: 5,
  STRING: 6,
  AGGREGATE: 7,
  STATIC_AGGREGATE: 8,
  EVENT: 9,
  HIGHRES_EVENT: 10,
} as const;

export const Semantics = { COUNTER: 1, INSTANT: 3, DISCRETE: 4 } as const;

/** The `extraUnit` of units, which PCP has since version 7. */
export const ExtraUnit = { TEMPERATURE: 1, VOLTAGE: 2, CURRENT: 3, POWER: 4 } as const;

/** The `extraScale` of units. Each extra unit has scales of its own. */
export const ExtraScale = {
  CELSIUS: 1,
  FAHRENHEIT: 2,
  KELVIN: 3,
  VOLT: 1,
  MILLIVOLT: 2,
  MICROVOLT: 3,
  AMPERE: 1,
  MILLIAMPERE: 2,
  MICROAMPERE: 3,
  KILOWATT: 1,
  WATT: 2,
  MILLIWATT: 3,
  MICROWATT: 4,
} as const;

/** How many scales each extra unit has. They count from 1. */
export const EXTRA_SCALE_COUNTS: Readonly<Record<number, number>> = {
  [ExtraUnit.TEMPERATURE]: 3,
  [ExtraUnit.VOLTAGE]: 3,
  [ExtraUnit.CURRENT]: 3,
  [ExtraUnit.POWER]: 4,
};

/** The `kind` of a text request: ONE_LINE or HELP, plus PMID or INDOM. */
export const TextKind = { ONE_LINE: 1, HELP: 2, PMID: 4, INDOM: 8 } as const;

export const LabelLevel = { CONTEXT: 1, DOMAIN: 2, INDOM: 4, CLUSTER: 8, ITEM: 16, INSTANCES: 32 } as const;

/** The error codes that agents use most. Any negated errno is a code too. */
export const ErrorCode = {
  GENERIC: -12345,
  PMNS: -12346,
  TEXT: -12349,
  APP_VERSION: -12350,
  VALUE: -12351,
  NAME: -12357,
  PMID: -12358,
  INDOM: -12359,
  INST: -12360,
  CONVERSION: -12362,
  IPC: -12366,
  PROFILE_SPEC: -12377,
  PERMISSION: -12387,
  AGAIN: -12389,
  NOT_CONNECTED: -12391,
  NON_LEAF: -12394,
  TYPE: -12397,
  BAD_STORE: -12400,
  NO_LABELS: -12410,
  READY: -13393,
  NOT_READY: -13394,
  NOT_IMPLEMENTED: -21344,
} as const;

export const NO_INDOM = 0xffffffff;
export const NO_INSTANCE = -1;
export const PROTOCOL_VERSION = 2;
export const VERSION_CREDENTIAL = 1;

/** Short names, as scripts and JSON spell them. The index is the number. */
export const TYPE_NAMES: readonly string[] = [
  "32",
  "u32",
  "64",
  "u64",
  "float",
  "double",
  "string",
  "aggregate",
  "aggregate_static",
  "event",
  "highres_event",
];
export const SEMANTICS_NAMES: Readonly<Record<number, string>> = { 1: "counter", 3: "instant", 4: "discrete" };

export function typeName(type: number): string {
  return TYPE_NAMES[type] ?? (type === ValueType.NOT_SUPPORTED ? "nosupport" : String(type));
}

export function semanticsName(semantics: number): string {
  return SEMANTICS_NAMES[semantics] ?? String(semantics);
}

export function isNumericType(type: number): boolean {
  return type >= ValueType.I32 && type <= ValueType.DOUBLE;
}

/** The lowest and highest value of each integer type. */
export const INTEGER_RANGES: Readonly<Record<number, readonly [bigint, bigint]>> = {
  [ValueType.I32]: [-0x80000000n, 0x7fffffffn],
  [ValueType.U32]: [0n, 0xffffffffn],
  [ValueType.I64]: [-0x8000000000000000n, 0x7fffffffffffffffn],
  [ValueType.U64]: [0n, 0xffffffffffffffffn],
};
