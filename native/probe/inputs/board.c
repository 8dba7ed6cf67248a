#include "board.h"

struct input_board *inputs;
