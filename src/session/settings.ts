// What the user has switched on or set.
import { DEBUG_OPTIONS } from "./debug_options.ts";
import type { Options } from "./options.ts";

export type Switch = "timer" | "getdesc" | "getiname";

export class Settings {
  readonly #switches: Record<Switch, boolean> = { timer: false, getdesc: false, getiname: false };
  #timeoutSeconds: number;
  #debugOptions: readonly string[];

  constructor({ timeout, debug }: Options) {
    this.#timeoutSeconds = timeout;
    this.#debugOptions = debug;
  }

  get switches(): Readonly<Record<Switch, boolean>> {
    return this.#switches;
  }

  isOn(name: Switch): boolean {
    return this.#switches[name];
  }

  turn(name: Switch, isOn: boolean): void {
    this.#switches[name] = isOn;
  }

  /** Infinity for none. */
  get timeoutSeconds(): number {
    return this.#timeoutSeconds;
  }

  limitRequests(seconds: number): void {
    this.#timeoutSeconds = seconds;
  }

  get debugOptions(): readonly string[] {
    return this.#debugOptions;
  }

  isDebugging(option: string): boolean {
    return this.#debugOptions.includes(option);
  }

  setDebug(changed: readonly string[], isOn: boolean): void {
    const isSet = (option: string): boolean => changed.includes(option) ? isOn : this.isDebugging(option);
    this.#debugOptions = DEBUG_OPTIONS.filter(isSet);
  }
}
