// Our side of native/accounts, which keeps an agent in our account when it cannot switch to the one that it asks for.
import { accountNamed } from "../../system/accounts.ts";
import { needsOf } from "../../system/elf.ts";

const REPORT = /^dbpmda: (this machine lacks|only root may switch to) the account (.*); ours stands in$/;

export interface StandIn {
  account: string;
  note: string;
}

function standIn(obstacle: string, account: string): StandIn {
  return { account, note: `The agent keeps our account, as ${obstacle} the account "${account}"` };
}

/** The agent reports each stand-in on its stderr, but for the `known` one. */
export function standInEnvironment(known?: StandIn): Record<string, string> {
  return { DBPMDA_STANDS_IN: known?.account ?? "-" };
}

/** From what an agent has printed or logged. */
export function standInReported(lines: readonly string[]): StandIn | undefined {
  const report = lines.map((line: string) => REPORT.exec(line)).find(Boolean);
  return report ? standIn(report[1], report[2]) : undefined;
}

/** For a compiled agent that switches to `account` unless it is told another. */
export function standInForeseen(program: string, account: string | undefined): StandIn | undefined {
  const needs = needsOf(program);
  if (!account || !needs?.imports("pmGetUsername") || !needs.imports("pmSetProcessIdentity")) return undefined;
  const ids = accountNamed(account);
  if (!ids) return standIn("this machine lacks", account);
  return Deno.uid() === 0 || Deno.uid() === ids.uid ? undefined : standIn("only root may switch to", account);
}
