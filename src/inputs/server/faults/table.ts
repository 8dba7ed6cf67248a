import type { Fault } from "../supply.ts";
import { close, reset, stall } from "./cut.ts";
import type { Delivery } from "./delivery.ts";
import { drip } from "./drip.ts";
import { split } from "./split.ts";

export const DELIVERIES: Record<Fault["kind"], Delivery> = { close, reset, stall, drip, split };
