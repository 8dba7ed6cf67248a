#pragma once

void answer_pmid(void);
void answer_name(void);
void answer_children(int traverse);
