// What is read out of symbols and logs.
import assert from "node:assert/strict";
import { functionName } from "../../src/diagnosis/function_names.ts";
import { sanitizerReportIn } from "../../src/diagnosis/sanitizer_report.ts";
import { uncaughtExceptionsIn, withoutExceptionReports } from "../../src/diagnosis/uncaught_exceptions.ts";

const NAMES = {
  "value_of.part.0": "value_of",
  "memcpy@@GLIBC_2.14": "memcpy",
  "disk::Table::total() const": "disk::Table::total",
  "disk::Table::~Table() [clone .cold]": "disk::Table::~Table",
  "(anonymous namespace)::name[abi:cxx11](int (*)(char))": "name",
  "std::vector<int, std::allocator<int> >& parse<std::pair<int, int> >(char const*)": "parse",
  "std::map<int, int>::operator[](int&&)": "std::map::operator[]",
  "bool operator< <char>(Name<char> const&, Name<char> const&)": "operator<",
  "operator new[](unsigned long)": "operator new[]",
  "Row::operator bool() const &": "Row::operator bool",
  "Agent::start(int) const::{lambda(int)#1}::operator()(int) const": "Agent::start::{lambda#1}::operator()",
  "operator_count": "operator_count",
};

for (const [symbol, name] of Object.entries(NAMES)) {
  Deno.test(`${symbol} is called ${name}`, () => assert.equal(functionName(symbol), name));
}

Deno.test("a sanitizer's words alone are no report", () => {
  const words = [
    "panic: runtime error: index out of range",
    "[Thu Jan  1 10:20:30] pmdax(7) Info: the service said: runtime error: none",
    "WARNING: ThreadSanitizer is not in use",
  ];
  assert.deepEqual(sanitizerReportIn(words), []);
  const report = "src/a.c:10:5: runtime error: division by zero";
  assert.deepEqual(sanitizerReportIn([...words, report, "later"]), [report]);
});

const TRACEBACK = 'Traceback (most recent call last):\n  File "a.py", line 7, in value\n    x = y\nKeyError: 3\n';
const gist = (log) =>
  uncaughtExceptionsIn(log).map(({ type, message, frames }) => [type, message, ...frames.map(({ line }) => line)]);

Deno.test("a traceback counts only with the probe's line or the binding's before it", () => {
  const report = 'dbpmda: uncaught ["OSError","a\\u000ab",0,[["a.py",9,"read"],["a.py",2,"value"]]]\n';
  assert.deepEqual(gist(TRACEBACK), []);
  assert.deepEqual(gist(TRACEBACK + report + TRACEBACK), [["OSError", "a\nb", 9, 2]]);
  assert.equal(withoutExceptionReports(`half a line${report}${TRACEBACK}`), `half a line${TRACEBACK}`);
  const failure = "[Thu Jan  1 10:20:30] pmdax(7) Error: fetch_callback: callback failed\n";
  assert.deepEqual(gist(failure + TRACEBACK), [["KeyError", "3", 7]]);
  assert.deepEqual(gist("dbpmda: uncaught [1,2]\ndbpmda: uncaught [{]\n"), []);
});
