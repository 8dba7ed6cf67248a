// Whether the commands of a finding of `fuzz` have shown it again.

export interface Claim {
  rule: string;
  function?: string;
  reproduce: string[];
}

/** The parts of a JSON record that bear a finding out. */
export interface Evidence {
  command: string;
  error?: string;
  log?: string[];
  postMortem?: { signal?: string; backtrace: string[]; log: string[] };
  findings?: { rule: string }[];
  instances?: { inst: number; name: string }[];
  metrics?: { values: { inst: number | null }[] }[];
}

function hasTwins<Item>(items: Item[] = [], keyOf: (item: Item) => unknown): boolean {
  return new Set(items.map(keyOf)).size < items.length;
}

function bearsOut({ rule, function: name }: Claim, record: Evidence): boolean | undefined {
  const { error = "", log = [], postMortem, instances, metrics = [] } = record;
  const isThere = !name || !!postMortem?.backtrace.some((frame: string): boolean => frame.includes(` ${name} (`));
  switch (rule) {
    case "crash":
      return postMortem?.signal !== undefined && isThere;
    case "exit":
      return postMortem !== undefined && postMortem.signal === undefined && isThere;
    case "hang":
      return /timed out/i.test(error);
    case "traceback":
      return [...log, ...postMortem?.log ?? []].some((line: string): boolean =>
        /^[\w.]*(Error|Exception)\b/.test(line)
      );
    case "instance-invalid":
      return !!instances?.some(({ inst, name }): boolean => inst === -1 || name === "");
    case "instance-duplicate-name":
      return hasTwins(instances, ({ name }): string => name.split(" ")[0]);
    case "instance-duplicate-id":
      return hasTwins(instances, ({ inst }): number => inst);
    case "value-duplicate":
      return metrics.some(({ values }): boolean => hasTwins(values, ({ inst }) => inst));
  }
}

/** Nothing for a rule that takes a reader to judge. */
export function isShownBy(claim: Claim, records: Evidence[]): boolean | undefined {
  if (claim.reproduce.includes("probe")) {
    return records.some(({ findings = [] }): boolean => findings.some(({ rule }): boolean => rule === claim.rule));
  }
  if (claim.rule === "value-instance") {
    const listed = new Set(records.findLast(({ instances }) => instances)?.instances?.map(({ inst }): number => inst));
    const { metrics = [] } = records.findLast(({ metrics }) => metrics) ?? {};
    return metrics.some(({ values }): boolean =>
      values.some(({ inst }): boolean => inst !== null && !listed.has(inst))
    );
  }
  const verdicts = records.map((record: Evidence): boolean | undefined => bearsOut(claim, record));
  return verdicts.includes(undefined) ? undefined : verdicts.includes(true);
}
