#include "faults.h"
#include "sites.h"

#define MAX_REPORTS 256
#define MAX_PURPOSES 8

int may_be_old;
static const char *purposes[MAX_PURPOSES];

uint8_t purpose_number(const char *purpose) {
  uint8_t number = 1;
  while (number < MAX_PURPOSES - 1 && purposes[number] && purposes[number] != purpose) number++;
  purposes[number] = purpose;
  return number;
}

static int is_new(const struct fault *fault) {
  static struct report {
    const char *rule;
    uintptr_t instruction;
    uint32_t origin;
  } reports[MAX_REPORTS];
  static int count;
  struct report report = {fault->rule, sites[fault->site].frames[0], fault->block->site};
  for (int i = 0; i < count; i++) {
    if (reports[i].rule == report.rule && reports[i].instruction == report.instruction && reports[i].origin == report.origin) return 0;
  }
  if (count == MAX_REPORTS) return 0;
  reports[count++] = report;
  return 1;
}

void report_fault(struct fault fault) {
  const struct block *block = fault.block;
  uint32_t freeing_site = block->state == BLOCK_LIVE ? 0 : block->freeing_site;
  if (!is_new(&fault)) return;
  publish_site(fault.site);
  publish_site(block->site);
  publish_site(freeing_site);
  if (!begin_line()) return;
  add_to_line("{\"kind\":\"fault\",\"rule\":\"%s\",\"access\":\"%s\",", fault.rule, fault.access);
  add_to_line("\"size\":%u,\"offset\":%ld,\"purpose\":\"%s\",", block->size, fault.offset, block->purpose ? purposes[block->purpose] : "");
  add_to_line("\"site\":%u,\"origin\":%u,\"freeing\":%u,", fault.site, block->site, freeing_site);
  add_to_line("\"mayBeOld\":%d,\"allocatedIn\":{", fault.site == 0 && may_be_old);
  add_context(block->allocated_in);
  add_to_line("},");
  add_context(current_context);
  add_to_line("}");
  end_line();
}
