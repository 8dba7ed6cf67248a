/* Descriptors, instances, help text, labels and attributes. */
#include "metadata.h"
#include "agent.h"
#include "record.h"
#include <malloc.h>
#include <string.h>

#define NO_INSTANCE -1
#define INSTANCES_LEVEL 32
#define MAX_LABELS 255

void answer_desc(void) {
  struct desc desc = {0};
  uint32_t pmid = take_word();
  int status = CALL_AGENT(desc, pmid, &desc);
  if (status < 0) return reply_with_status(status);
  struct units units = desc.units;
  int words[] = {desc.pmid,        desc.type,         desc.indom,        desc.semantics,   units.space_power,
                 units.time_power, units.count_power, units.space_scale, units.time_scale, units.count_scale,
                 units.extra_unit, units.extra_scale};
  start_reply(PDU_DESC);
  /* A record may leave the last two out. */
  add_bytes(words, sizeof words - (units.extra_unit || units.extra_scale ? 0 : 2 * sizeof *words));
}

static void check_array(const void *array, int count, size_t size, const char *field) {
  if (!array || count == 0) return;
  if (!is_allocated(array)) reject("returned a static %s, which pmcd would free", field);
  if (count * size > malloc_usable_size((void *)array)) reject("returned a count of %d, more than was allocated for %s", count, field);
}

void answer_instance(void) {
  uint32_t indom = take_word();
  int id = take_word(), name_length;
  char *name = take_text(&name_length);
  struct instance_list *list = NULL;
  int status = CALL_AGENT(instance, indom, id, name_length ? name : NULL, &list);
  if (status >= 0) {
    if (!list) reject("succeeded but returned a NULL result");
    if (list->count < 0) reject("returned numinst %d", list->count);
    check_array(list, 1, sizeof *list, "pmInResult");
    check_array(list->ids, list->count, sizeof *list->ids, "instlist");
    check_array(list->names, list->count, sizeof *list->names, "namelist");
    if (list->count > 0 && !list->ids && !list->names) reject("returned numinst %d with a NULL instlist and namelist", list->count);
    start_reply(PDU_INSTANCE);
    add_word(list->indom);
    add_word(list->count);
    for (int i = 0; i < list->count; i++) {
      if (list->names && !list->names[i]) reject("returned a NULL namelist[%d]", i);
      if (list->names && i == 0 && !is_allocated(list->names[0])) reject("returned a static name, which pmcd would free");
      add_word(list->ids ? list->ids[i] : NO_INSTANCE);
      add_text(list->names ? list->names[i] : "", list->names ? strlen(list->names[i]) : 0);
    }
    for (int i = 0; list->names && i < list->count; i++) release(list->names[i]);
    release(list->names);
    release(list->ids);
    release(list);
  } else reply_with_status(status);
  release(name);
}

void answer_text(void) {
  int ident = take_word(), kind = take_word();
  char *text = NULL;
  int status = CALL_AGENT(text, ident, kind, &text);
  if (status < 0) return reply_with_status(status);
  if (!text) reject("succeeded but returned a NULL buffer");
  start_reply(PDU_TEXT);
  add_word(ident);
  add_text(text, strlen(text));
}

static void add_label_set(const struct label_set *set, int position) {
  if (set->count > MAX_LABELS) reject("returned nlabels %d, above 255, in set %d", set->count, position);
  if (set->count > 0 && !set->labels) reject("returned NULL labels in set %d", position);
  if ((set->count > 0 || set->json_length) && !set->json) reject("returned NULL json in set %d", position);
  add_word(set->instance);
  add_word(set->count);
  add_text(set->json, set->json_length);
  for (int i = 0; i < set->count; i++) {
    const struct label *label = &set->labels[i];
    int words[] = {label->name, label->name_length, label->flags, label->value, label->value_length};
    add_bytes(words, sizeof words);
  }
}

void answer_label(void) {
  int ident = take_word(), level = take_word();
  struct label_set *sets = NULL;
  int count = CALL_AGENT(label, ident, level, &sets);
  if (count < 0) return reply_with_status(count);
  /* Above the instances there is one set, and callbacks return how many labels it has. */
  if (count > 1 && !(level & INSTANCES_LEVEL)) count = 1;
  if (count > 0 && !sets) reject("returned %d with NULL label sets", count);
  check_array(sets, count, sizeof *sets, "pmLabelSet array");
  start_reply(PDU_LABEL);
  add_word(ident);
  add_word(level);
  add_word(count);
  for (int i = 0; i < count; i++) add_label_set(&sets[i], i);
  memory_guard = NULL;
  if (free_label_sets && sets && is_allocated(sets)) free_label_sets(sets, count);
}

void answer_attribute(int client) {
  int key = take_word(), length;
  char *value = take_text(&length);
  reply_with_status(CALL_AGENT(attribute, client, key, length ? value : NULL, length));
  release(value);
}
