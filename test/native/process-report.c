/* Stands in for git, and prints all that it has inherited from the program that it replaced. */
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/time.h>
#include <sys/wait.h>

static void print_lines(const char *path, const char *start) {
  FILE *file = fopen(path, "r");
  for (char line[4096]; fgets(line, sizeof line, file);)
    if (!strncmp(line, start, strlen(start))) fputs(line, stdout);
  fclose(file);
}

int main(int argc, char **argv, char **variables) {
  for (int rank = 0; rank < argc; rank++) printf("argument %s\n", argv[rank]);
  for (; *variables; variables++) printf("variable %s\n", *variables);
  for (int number = 0; number < 64; number++)
    if (fcntl(number, F_GETFD) >= 0) printf("descriptor %d, flags %o\n", number, fcntl(number, F_GETFL));
  static const char *const FIELDS[] = {"Umask",  "SigPnd",        "ShdPnd", "SigBlk",
                                       "SigIgn", "Cpus_allowed:", NULL};
  for (const char *const *field = FIELDS; *field; field++) print_lines("/proc/self/status", *field);
  print_lines("/proc/self/limits", "");
  struct itimerval timer;
  getitimer(ITIMER_REAL, &timer);
  printf("timer: %s\n", timer.it_value.tv_sec > 0 ? "pending" : "none");
  printf("children: %s\n", waitpid(-1, NULL, WNOHANG | __WALL) < 0 ? "none" : "some");
  return 42;
}
