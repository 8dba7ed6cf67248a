/* The agent's metric table, and what its fetch callback writes. */
#include "../preload/preload.h"
#include "faults.h"
#include "instance_cache.h"
#include "python_exceptions.h"
#include "sites.h"
#include "writes.h"

#define PATTERN 0xd7b3a5c9e1f48d6bu
#define HALF 0xffffffffu
#define TABLE_SIZE 8192
/* Every thread has at least this much, so a pointer this close below our frame was into the callback's. */
#define CALLBACK_STACK_BYTES 16384
#define FIRST_WITH_NO_VALUES 3

enum { TYPE_32, TYPE_U32, TYPE_64, TYPE_U64, TYPE_FLOAT, TYPE_DOUBLE, TYPE_STRING, LAST_TYPE = 10 };
enum { UNSUSPECTED, SUSPECTED, CHECKED };

/* The starts of pmdaMetric and pmdaInterface. */
struct metric {
  void *user;
  uint32_t pmid;
  int type;
  uint32_t indom, semantics, units;
};

struct dispatch {
  int domain;
  uint8_t interface;
};

typedef int fetch_callback(struct metric *, unsigned instance, uint64_t *atom);

static struct dispatch *agent;
static fetch_callback *agents_callback;
static struct member_check {
  uint32_t pmid;
  uint8_t state;
  /* While SUSPECTED: the instance whose value had all 8 bytes written. */
  unsigned instance;
} member_checks[TABLE_SIZE];

/* When two metrics collide in the table, the worst outcome is that one is checked again. */
static struct member_check *member_check_of(uint32_t pmid) { return &member_checks[(pmid * 2654435761u >> 16) % TABLE_SIZE]; }

static int state_of(uint32_t pmid) { return member_check_of(pmid)->pmid == pmid ? member_check_of(pmid)->state : UNSUSPECTED; }

static void report_member(const struct metric *metric, int written, uint32_t site) {
  if (state_of(metric->pmid) == CHECKED) return;
  *member_check_of(metric->pmid) = (struct member_check){metric->pmid, CHECKED, 0};
  publish_site(site);
  if (!begin_line()) return;
  add_to_line("{\"kind\":\"member\",\"type\":%d,\"written\":%d,\"site\":%u,", metric->type, written, site);
  add_context(current_context);
  add_to_line("}");
  end_line();
}

static int is_narrow(int type) { return type == TYPE_32 || type == TYPE_U32 || type == TYPE_FLOAT; }

static int bytes_written(uint64_t value) {
  if (value >> 32 != PATTERN >> 32) return 8;
  return value == PATTERN ? 0 : 4;
}

static void check_pointer(const void *pointer, const void *stack_top) {
  if ((uintptr_t)stack_top - (uintptr_t)pointer - 1 < CALLBACK_STACK_BYTES) {
    report_fault((struct fault){"use-after-free", "stack", &(struct block){0}, 0, 0});
  }
  const struct block *block = block_at(pointer);
  if (!block || block->state == BLOCK_LIVE) return;
  report_fault((struct fault){"use-after-free", "value", block, (const char *)pointer - start_of(block), 0});
}

/* Returns 0 if the value is not fit for libpcp_pmda to use. */
static int check_value(const struct metric *metric, unsigned instance, uint64_t *value) {
  int written = bytes_written(*value);
  if (written == 0 || (written == 4 && !is_narrow(metric->type))) {
    report_member(metric, written, 0);
    *value &= HALF;
    return written > 0 && metric->type < TYPE_STRING;
  }
  if (written == 8 && is_narrow(metric->type) && state_of(metric->pmid) == UNSUSPECTED) {
    *member_check_of(metric->pmid) = (struct member_check){metric->pmid, SUSPECTED, instance};
  }
  return 1;
}

static int call_watching_writes(struct metric *metric, unsigned instance, uint64_t *value) {
  uint64_t *atom = watch_writes(PATTERN);
  if (!atom) return agents_callback(metric, instance, value);
  int status = agents_callback(metric, instance, atom);
  uint32_t wide_site = end_watching_writes();
  *value = *atom;
  if (wide_site && status > 0) report_member(metric, 8, wide_site);
  else if (status > 0) member_check_of(metric->pmid)->state = CHECKED;
  return status;
}

static int call_and_check(struct metric *metric, unsigned instance, uint64_t *atom) {
  static uint32_t last_pmid;
  struct request_context outer = current_context;
  current_context.pmid = metric->pmid;
  context_count += metric->pmid != last_pmid;
  last_pmid = metric->pmid;
  *atom = PATTERN;
  int is_suspected = state_of(metric->pmid) == SUSPECTED && member_check_of(metric->pmid)->instance == instance;
  int status = is_suspected ? call_watching_writes(metric, instance, atom) : agents_callback(metric, instance, atom);
  int has_value = status > 0 || (status == 0 && agent->interface < FIRST_WITH_NO_VALUES);
  if (has_value && metric->type >= 0 && metric->type <= LAST_TYPE) {
    if (!check_value(metric, instance, atom)) status = -1;
    else if (metric->type >= TYPE_STRING) check_pointer((void *)*atom, __builtin_frame_address(0));
  }
  current_context = outer;
  return status;
}

static int is_watched(struct dispatch *dispatch) {
  /* In a Python or Perl agent, PCP's binding fills in the value. */
  if (!shared || shared->heap == HEAP_INTERPRETED) return 0;
  if (!agent) agent = dispatch;
  return agent == dispatch;
}

INTERPOSED void pmdaSetFetchCallBack(struct dispatch *dispatch, fetch_callback *callback) {
  /* Python's binding calls this as the agent's object is made. */
  report_python_exceptions();
  if (shared) watch_python_instance_cache();
  if (callback && is_watched(dispatch)) {
    agents_callback = callback;
    callback = call_and_check;
  }
  REAL(pmdaSetFetchCallBack)(dispatch, callback);
}

INTERPOSED void pmdaInit(struct dispatch *dispatch, void *indoms, int indom_count, struct metric *metrics, int count) {
  REAL(pmdaInit)(dispatch, indoms, indom_count, metrics, count);
  for (int i = 0; metrics && i < count && is_watched(dispatch) && begin_line(); i++) {
    add_to_line("{\"kind\":\"metric\",\"pmid\":%u}", metrics[i].pmid);
    end_line();
  }
}
