/** What the command line asks for. */
export interface Options {
  debug: string[];
  echoInput: boolean;
  norc: boolean;
  interactive: boolean;
  namespace?: string;
  credsTimeout: number;
  username?: string;
  valgrind: boolean;
  inProcess: boolean;
  /** Infinity for none. */
  timeout: number;
  command: string[];
  script?: string;
  /** Whether a command that fails makes the run fail. */
  strict: boolean;
  /** Whether a strict run goes on after a failure. */
  keepGoing: boolean;
  json: boolean;
  junit?: string;
  sarif?: string;
  skip: string[];
  /** Whether anything was given that the C tool would refuse, so that no old script can mind new output. */
  usesAdditions: boolean;
}
