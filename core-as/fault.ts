// The first thing found wrong during a call. It is sticky, so that callers check once per loop, not once per field.

let isFaulted: bool = false;
export let faultField: string = "";
export let faultReason: string = "";
export let faultOffset: i32 = 0;
export let faultValue: i32 = 0;

export function clearFault(): void {
  isFaulted = false;
}

export function faulted(): bool {
  return isFaulted;
}

/** `reason` completes a sentence that starts with the field; `%` in it stands for `value`. */
export function fault(field: string, offset: i32, reason: string, value: i32 = 0): void {
  if (isFaulted) return;
  isFaulted = true;
  faultField = field;
  faultOffset = offset;
  faultReason = reason;
  faultValue = value;
}
