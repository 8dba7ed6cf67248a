/* The terminal on stdin. */
#include "../export.h"
#include <signal.h>
#include <sys/ioctl.h>
#include <termios.h>
#include <unistd.h>

static struct termios cooked;
static int is_raw;

/* Keys arrive one by one and unechoed. Unlike a flush, the change keeps what was typed ahead. */
EXPORT void sys_set_raw(int wants_raw) {
  if (wants_raw == is_raw || (wants_raw && tcgetattr(STDIN_FILENO, &cooked) < 0)) return;
  struct termios settings = cooked;
  if (wants_raw) {
    settings.c_lflag &= ~(ICANON | ECHO | ISIG | IEXTEN);
    settings.c_iflag &= ~(ICRNL | IXON);
    settings.c_cc[VMIN] = 1;
    settings.c_cc[VTIME] = 0;
  }
  tcsetattr(STDIN_FILENO, TCSANOW, &settings);
  is_raw = wants_raw;
}

/* The width of the terminal on `fd`, or 0. */
EXPORT int sys_terminal_columns(int fd) {
  struct winsize size;
  return ioctl(fd, TIOCGWINSZ, &size) == 0 ? size.ws_col : 0;
}

EXPORT int sys_terminal_rows(int fd) {
  struct winsize size;
  return ioctl(fd, TIOCGWINSZ, &size) == 0 ? size.ws_row : 0;
}

EXPORT void sys_suspend(void) { kill(0, SIGTSTP); }
