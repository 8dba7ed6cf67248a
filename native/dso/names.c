/* Dynamic metric names. A list of names is one allocation: the pointers, and then the text. */
#include "names.h"
#include "agent.h"
#include "record.h"
#include <string.h>

static void reply_with_names(int count, char **names, const int *kinds) {
  if (count < 0) return reply_with_status(count);
  if (count > 0 && !names) reject("returned %d with a NULL list of names", count);
  if (count > 0 && !is_allocated(names)) reject("returned a static list of names, which pmcd would free");
  start_reply(PDU_NAMES);
  add_word(kinds ? count : 0);
  add_word(count);
  for (int i = 0; i < count; i++) {
    if (!names[i]) reject("returned a NULL name at index %d", i);
    if (kinds) add_word(kinds[i]);
    add_text(names[i], strlen(names[i]));
  }
  if (is_allocated(names)) release(names);
}

void answer_pmid(void) {
  take_word();
  take_word();
  char *name = take_text(NULL);
  uint32_t pmid = -1;
  int status = CALL_AGENT(pmid, name, &pmid);
  release(name);
  if (status < 0) return reply_with_status(status);
  start_reply(PDU_IDS);
  add_word(status);
  add_word(1);
  add_word(pmid);
}

void answer_name(void) {
  take_word();
  take_word();
  uint32_t pmid = take_word();
  char **names = NULL;
  int count = CALL_AGENT(name, pmid, &names);
  reply_with_names(count, names, NULL);
}

void answer_children(int traverse) {
  take_word();
  char *name = take_text(NULL), **names = NULL;
  int *kinds = NULL;
  int count = CALL_AGENT(children, name, traverse, &names, &kinds);
  if (count > 0 && !kinds && !traverse) reject("returned %d with a NULL status list", count);
  /* A traversal's names are all leaves, and pmcd never reads their statuses. */
  reply_with_names(count, names, traverse ? NULL : kinds);
  if (count >= 0 && is_allocated(kinds)) release(kinds);
  release(name);
}
