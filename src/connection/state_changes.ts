// An agent tells pmcd of changes through flags in the place of a result's timestamp.
const SECONDS_OFFSET = 12;
/** pmcd takes anything greater for a mistake. */
export const ALL_STATE_FLAGS = 0x3f;

export const StateChange = { PMCD_LABEL_CHANGE: 1 << 3, PMCD_NAMES_CHANGE: 1 << 4 } as const;
export type StateChangeName = keyof typeof StateChange;

export function secondsIn(result: Uint8Array): number {
  return new DataView(result.buffer, result.byteOffset).getUint32(SECONDS_OFFSET);
}

export function stateChangesIn(result: Uint8Array): StateChangeName[] {
  const flags = secondsIn(result);
  if (flags === 0 || flags > ALL_STATE_FLAGS) return [];
  return (Object.keys(StateChange) as StateChangeName[]).filter((name): boolean => (flags & StateChange[name]) !== 0);
}
