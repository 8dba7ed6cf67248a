#include "python.h"
#include "../preload/preload.h"
#include <stddef.h>

#define PY_FILE_INPUT 257

IF_LOADED int Py_IsInitialized(void);
IF_LOADED int PyGILState_Ensure(void);
IF_LOADED void PyGILState_Release(int state);
IF_LOADED void *PyDict_New(void);
IF_LOADED int PyDict_SetItemString(void *dictionary, const char *key, void *value);
IF_LOADED void *PyEval_GetBuiltins(void);
IF_LOADED void *PyRun_StringFlags(const char *code, int start, void *globals, void *locals, void *flags);
IF_LOADED void PyErr_Clear(void);
IF_LOADED void Py_DecRef(void *object);

void run_python_quietly(const char *code) {
  if (!Py_IsInitialized || !Py_IsInitialized()) return;
  int lock_state = PyGILState_Ensure();
  void *globals = PyDict_New();
  if (globals) {
    PyDict_SetItemString(globals, "__builtins__", PyEval_GetBuiltins());
    Py_DecRef(PyRun_StringFlags(code, PY_FILE_INPUT, globals, globals, NULL));
    Py_DecRef(globals);
  }
  PyErr_Clear();
  PyGILState_Release(lock_state);
}
