import fc from "fast-check";
import { namespaceProperty, pduProperty } from "../support/properties.js";

const seed = 20240229;

Deno.test("any bytes decode or are refused, and the codec works afterwards", () =>
  fc.assert(pduProperty, { seed, numRuns: 20_000 }));
Deno.test("any text is a consistent namespace or is refused", () =>
  fc.assert(namespaceProperty, { seed, numRuns: 10_000 }));
