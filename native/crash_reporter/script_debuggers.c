#include "script_debuggers.h"
#include "../preload/preload.h"
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

#define MODULE "_dbpmda"
/* These two, and the layout of a module's definition, are of Python's stable ABI. */
#define PYTHON_ABI 3
#define FILE_INPUT 257

struct module_definition {
  intptr_t references;
  void *private_part[4];
  const char *name, *documentation;
  intptr_t state_size;
  void *hooks[5];
};

IF_LOADED int Py_IsInitialized(void);
IF_LOADED int PyImport_AppendInittab(const char *name, void *(*make)(void));
IF_LOADED void *PyModule_Create2(struct module_definition *definition, int abi);
IF_LOADED int PyModule_AddIntConstant(void *module, const char *name, long value);
IF_LOADED void *PyModule_GetDict(void *module);
IF_LOADED int PyDict_SetItemString(void *dictionary, const char *key, void *value);
IF_LOADED void *PyEval_GetBuiltins(void);
IF_LOADED void *PyRun_StringFlags(const char *code, int start, void *globals, void *locals, void *flags);
IF_LOADED void Perl_eval_pv(void);

static int console_input, console_output;

/* Built in, since an agent that has become another user could read no file of ours. */
static const char python_module[] =
    "import pdb, sys\n"
    "passed = set()\n"
    "class Debugger(pdb.Pdb):\n"
    "    def onecmd(self, line):\n"
    "        streams = sys.stdin, sys.stdout\n"
    "        sys.stdin, sys.stdout = self.stdin, self.stdout\n"
    "        try:\n"
    "            return super().onecmd(line)\n"
    "        finally:\n"
    "            sys.stdin, sys.stdout = streams\n"
    "def stream(descriptor, mode):\n"
    "    return open(descriptor, mode, 1, 'utf-8', 'backslashreplace', closefd=False)\n"
    "def stop(*arguments, **options):\n"
    "    caller = sys._getframe(1)\n"
    "    place = '%s:%d' % (caller.f_code.co_filename, caller.f_lineno)\n"
    "    if INPUT >= 0:\n"
    "        Debugger(stdin=stream(INPUT, 'r'), stdout=stream(OUTPUT, 'w'), nosigint=True).set_trace(caller)\n"
    "    elif place not in passed:\n"
    "        passed.add(place)\n"
    "        print('dbpmda: passing breakpoint() at', place, 'since nobody can answer it', file=sys.stderr)\n";

static void *make_python_module(void) {
  static struct module_definition definition = {.references = 1, .name = MODULE, .state_size = -1};
  void *module = PyModule_Create2(&definition, PYTHON_ABI);
  if (!module) return NULL;
  void *names = PyModule_GetDict(module);
  PyDict_SetItemString(names, "__builtins__", PyEval_GetBuiltins());
  PyModule_AddIntConstant(module, "INPUT", console_input);
  PyModule_AddIntConstant(module, "OUTPUT", console_output);
  return PyRun_StringFlags(python_module, FILE_INPUT, names, names, NULL) ? module : NULL;
}

static void redirect_python(void) {
  if (Py_IsInitialized() || PyImport_AppendInittab(MODULE, make_python_module) < 0) return;
  setenv("PYTHONBREAKPOINT", MODULE ".stop", 0);
}

/* Only `perl -d` reads this. */
static void redirect_perl(void) {
  char console[64] = "NonStop=1 TTY=/dev/null", *options;
  if (console_input >= 0) snprintf(console, sizeof console, "TTY=/dev/fd/%d,/dev/fd/%d", console_input, console_output);
  const char *own = getenv("PERLDB_OPTS");
  if (asprintf(&options, "%s ReadLine=0 ornaments=0 inhibit_exit=0 %s", console, own ? own : "") < 0) return;
  setenv("PERLDB_OPTS", options, 1);
  free(options);
}

void redirect_script_debuggers(void) {
  console_input = inherited_descriptor("DBPMDA_CONSOLE_INPUT");
  console_output = inherited_descriptor("DBPMDA_CONSOLE_OUTPUT");
  if (PyImport_AppendInittab) redirect_python();
  else if (Perl_eval_pv) redirect_perl();
}
