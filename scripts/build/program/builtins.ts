// Keeps Node's modules out of the start.
import type { Plugin } from "esbuild";

/**
 * All that commander needs of node:events in order to parse. Importing the real one makes the benchmark's start a tenth
 * slower, and asking `process` for it 80% slower.
 */
const EVENT_EMITTER = `exports.EventEmitter = class {
  #listeners = new Map();
  on(name, listener) { this.#listeners.set(name, [...this.#listeners.get(name) ?? [], listener]); return this; }
  emit(name, ...values) { for (const listener of this.#listeners.get(name) ?? []) listener(...values); }
  listenerCount(name) { return this.#listeners.get(name)?.length ?? 0; }
};`;

/** commander requires five of Node's modules, and loading any doubles our start-up time. Each now loads if used. */
export const lazyBuiltins: Plugin = {
  name: "lazy-builtins",
  setup(builder): void {
    builder.onResolve(
      { filter: /^node:/ },
      ({ path, kind }) => kind === "require-call" ? { path, namespace: "lazy" } : undefined,
    );
    builder.onLoad({ filter: /./, namespace: "lazy" }, ({ path }) => ({
      contents: path === "node:events"
        ? EVENT_EMITTER
        : `module.exports = new Proxy({}, { get: (_, key) => process.getBuiltinModule("${path}")[key] });`,
    }));
  },
};
