/* Runs each request under the guard against bad pointers in what the agent returns. */
#include "request.h"
#include "../export.h"
#include "agent.h"
#include "metadata.h"
#include "names.h"
#include "record.h"
#include "values.h"
#include <stdio.h>

#define UNKNOWN_REQUEST -12366

static void answer(int type, int client) {
  /* pmcd names the client to these two, and leaves the context as the last request set it. */
  if (type != PDU_ERROR && type != PDU_ATTRIBUTE) set_client(client);
  switch (type) {
  case PDU_FETCH: answer_fetch(); break;
  case PDU_RESULT: answer_store(); break;
  case PDU_PROFILE: answer_profile(); break;
  case PDU_DESC_REQUEST: answer_desc(); break;
  case PDU_INSTANCE_REQUEST: answer_instance(); break;
  case PDU_TEXT_REQUEST: answer_text(); break;
  case PDU_LABEL_REQUEST: answer_label(); break;
  case PDU_ATTRIBUTE: answer_attribute(client); break;
  case PDU_NAMES: answer_pmid(); break;
  case PDU_IDS: answer_name(); break;
  case PDU_CHILDREN: answer_children(0); break;
  case PDU_TRAVERSE: answer_children(1); break;
  case PDU_ERROR:
    end_client(client);
    reply_with_status(0);
    break;
  default: reply_with_status(UNKNOWN_REQUEST);
  }
}

EXPORT int dso_request(const uint8_t *buffer, uint32_t offset) {
  if (sigsetjmp(request_start, 0)) {
    explain_fault();
    return REJECTED;
  }
  start_request(buffer + offset);
  int type = take_word();
  answer(type, take_word());
  memory_guard = NULL;
  return reply_length();
}

EXPORT void dso_end(void) {
  forget_profile();
  fflush(NULL);
}
