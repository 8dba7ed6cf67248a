// The first code that the runtime sees. It runs the start's modules, and loads each of the others when one of its
// exports is first used. All is synchronous, because the program never returns to the event loop.
// With every module in one bundle, the benchmark's start is a quarter slower.

type Exports = Record<string, unknown>;
type Require = (request: string) => Exports;

/** What start.js exports, and what the text of each later module evaluates to. */
type Definition = (
  require: Require,
  module: { exports: Exports },
  programFolder: string,
  /** How start.js says where the exports of its modules are, before any of them runs. */
  provide?: (exportsOf: (id: string) => Exports) => void,
) => void;

/** The offset and length of each module in later.js. The build defines it. */
declare const LATER_MODULES: Record<string, [number, number]>;

const FOLDER = import.meta.dirname!;
/** Opened now, because after -U we may not be allowed to. */
const later = Deno.openSync(`${FOLDER}/later.js`);
const loaded = new Map<string, Exports>();
const standIns = new Map<string, Exports>();
let startExports: (id: string) => Exports;

function textOf(id: string): string {
  const [offset, length] = LATER_MODULES[id];
  const bytes = new Uint8Array(length);
  later.seekSync(offset, Deno.SeekMode.Start);
  if (later.readSync(bytes) !== length) throw new Error(`${FOLDER}/later.js has been damaged; start dbpmda again`);
  return new TextDecoder().decode(bytes);
}

function evaluate(id: string): Exports {
  if (Deno.env.has("DBPMDA_TRACE_MODULES")) console.error(`Loading ${id}`);
  const module = { exports: {} };
  const define: Definition = globalThis.eval(textOf(id));
  define(require, module, FOLDER);
  return module.exports;
}

function load(id: string): Exports {
  if (id.startsWith("node:")) return process.getBuiltinModule(id) as Exports;
  if (!loaded.has(id)) loaded.set(id, id in LATER_MODULES ? evaluate(id) : startExports(id));
  return loaded.get(id)!;
}

/** An object that loads the module when an export is first read. From then on it is a plain object, with no proxy. */
function standInFor(id: string): Exports {
  const fillIn = (_: Exports, name: string): unknown => {
    Object.defineProperties(standIn, Object.getOwnPropertyDescriptors(load(id)));
    Object.setPrototypeOf(standIn, null);
    return standIn[name];
  };
  const standIn: Exports = Object.create(new Proxy({}, { get: fillIn }));
  return standIn;
}

/** A request is a module's path from the project's root or a "node:" name, after "now:" if it cannot wait. */
function require(request: string): Exports {
  if (request.startsWith("now:")) return load(request.slice("now:".length));
  if (!standIns.has(request)) standIns.set(request, standInFor(request));
  return standIns.get(request)!;
}

// The runtime stores compiled code only while its event loop runs, which a dynamic import makes it do.
const start: Definition = (await import(`${import.meta.url}/../start.js`)).default;
start(require, { exports: {} }, FOLDER, (exportsOf): void => void (startExports = exportsOf));
