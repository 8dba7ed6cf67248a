#include "python_exceptions.h"
#include "../crash_reporter/python.h"
#include "../preload/preload.h"
#include <stdlib.h>
#include <string.h>

/* Python calls these hooks for an exception that leaves a callback, a thread, or a finaliser or ctypes callback. */
static const char hooks[] =
    "import os, sys, _thread\n"
    "agent, main_thread = os.getpid(), _thread.get_ident()\n"
    "def quoted(text):\n"
    "    return '\"%s\"' % ''.join(c if c >= ' ' and c not in '\"\\\\' else '\\\\u%04x' % ord(c) for c in text[:500])\n"
    "def report(kind, value, traceback):\n"
    "    if os.getpid() != agent or not issubclass(kind, Exception): return\n"
    "    frames = []\n"
    "    while traceback:\n"
    "        code = traceback.tb_frame.f_code\n"
    "        frames.insert(0, '[%s,%d,%s]' % (quoted(code.co_filename), traceback.tb_lineno or 0, quoted(code.co_name)))\n"
    "        traceback = traceback.tb_next\n"
    "    fields = quoted(kind.__name__), quoted(str(value)), _thread.get_ident() != main_thread, ','.join(frames[:16])\n"
    "    os.write(2, ('dbpmda: uncaught [%s,%s,%d,[%s]]\\n' % fields).encode('utf-8', 'replace'))\n"
    "def chain(owner, name, parts):\n"
    "    theirs = getattr(owner, name, None)\n"
    "    def dbpmda_hook(*arguments):\n"
    "        try: report(*parts(*arguments))\n"
    "        except Exception: pass\n"
    "        theirs(*arguments)\n"
    "    if theirs and getattr(theirs, '__name__', '') != 'dbpmda_hook': setattr(owner, name, dbpmda_hook)\n"
    "chain(sys, 'excepthook', lambda *parts: parts)\n"
    "for owner, name in (sys.modules.get('threading'), 'excepthook'), (sys, 'unraisablehook'):\n"
    "    chain(owner, name, lambda event: (event.exc_type, event.exc_value, event.exc_traceback))\n";

IF_LOADED int Py_IsInitialized(void);
IF_LOADED int PySys_AddAuditHook(int (*hook)(const char *event, void *arguments, void *data), void *data);

static int is_wanted;

void report_python_exceptions(void) {
  if (is_wanted) run_python_quietly(hooks);
}

static int on_audit_event(const char *event, void *arguments, void *data) {
  (void)arguments, (void)data;
  if (strcmp(event, "cpython.run_file") == 0 || strcmp(event, "cpython.run_module") == 0) report_python_exceptions();
  return 0;
}

/* Only a copy's log is ours alone to read. From Python 3.8, the hooks can be in place before the script's first line. */
static void start(void) {
  is_wanted = getenv("DBPMDA_IS_COPY") != NULL;
  if (is_wanted && PySys_AddAuditHook && !Py_IsInitialized()) PySys_AddAuditHook(on_audit_event, NULL);
}

__attribute__((constructor)) static void load(void) { when_agent(start); }
