#pragma once

void answer_desc(void);
void answer_instance(void);
void answer_text(void);
void answer_label(void);
void answer_attribute(int client);
