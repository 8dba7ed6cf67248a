#pragma once

void answer_fetch(void);
void answer_store(void);
void answer_profile(void);
void forget_profile(void);
