import type { CommandGroup } from "../command.ts";
import { BENCH_COMMAND } from "./bench.ts";
import { MONITOR_COMMAND } from "./monitor.ts";

export const MEASURING_GROUP: CommandGroup = {
  title: "Measuring",
  commands: {
    bench: () => BENCH_COMMAND,
    monitor: () => MONITOR_COMMAND,
  },
};
