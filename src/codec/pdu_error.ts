/** Bytes that are not a valid PDU. A mistake of the caller's is a TypeError or RangeError instead. */
export class PduError extends Error {
  override readonly name = "PduError";

  constructor(
    /** PCP's name for the PDU's type, or "" when the header does not give one. */
    readonly pduType: string,
    readonly field: string,
    readonly offset: number,
    readonly reason: string,
  ) {
    super(`bad ${pduType ? `${pduType} PDU` : "PDU header"}: ${field} at offset ${offset} ${reason}`);
  }
}
