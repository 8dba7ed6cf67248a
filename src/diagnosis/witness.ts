// The crash reporter under its former names, until its last user has changed over.
import type { CrashReport } from "./crash_report.ts";
import { CrashReporter } from "./crash_reporter.ts";

export class Witness extends CrashReporter {
  lastWords(): CrashReport & { occasion: string } | undefined {
    const report = this.finalReport();
    return report && { ...report, occasion: report.trigger };
  }
}
