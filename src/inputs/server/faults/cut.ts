// A reply of which the rest never comes.
import { type Delivery, sendFirstPart } from "./delivery.ts";

export const close: Delivery = (fault, progress) => sendFirstPart(fault, progress) ?? { kind: "close" };

export const reset: Delivery = (fault, progress) => sendFirstPart(fault, progress) ?? { kind: "reset" };

export const stall: Delivery = (fault, progress) =>
  sendFirstPart(fault, progress) ?? { kind: "wait", milliseconds: Infinity };
