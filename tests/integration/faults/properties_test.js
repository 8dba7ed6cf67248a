import { assertCommandsSurvive } from "../../support/mutated_commands.js";

Deno.test("any line gets one record, and the next command runs", () => assertCommandsSurvive(10_000, 20240229));
