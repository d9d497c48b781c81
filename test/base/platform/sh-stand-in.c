/*
 * Stands in for the sh.exe of Git for Windows, under Wine. It is a Windows program, which has Linux's /bin/sh do
 * the work: with its arguments and environment, and with its standard input and output relayed through two FIFOs.
 * Paths on Wine's drives become Linux paths, much as the real one maps drives.
 */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <windows.h>

static NTSTATUS(WINAPI *run_on_linux)(char *const argv[], int waits);

static char *for_linux(const WCHAR *wide) {
  int size = WideCharToMultiByte(CP_UTF8, 0, wide, -1, NULL, 0, NULL, NULL);
  char *text = malloc(size), *out = calloc(size, strlen(getenv("WINEPREFIX")) + 9), *end = out;
  WideCharToMultiByte(CP_UTF8, 0, wide, -1, text, size, NULL, NULL);
  for (char *at = text; *at; at++) {
    if (strncmp(at, "C:/", 3) == 0) end += sprintf(end, "%s/drive_c", getenv("WINEPREFIX"));
    if (strncmp(at, "C:/", 3) == 0 || strncmp(at, "Z:/", 3) == 0) at += 2;
    *end++ = *at;
  }
  return out;
}

static void relay(HANDLE from, HANDLE to) {
  char bytes[4096];
  DWORD count, written;
  while (ReadFile(from, bytes, sizeof bytes, &count, NULL) && count > 0 && WriteFile(to, bytes, count, &written, NULL));
}

static HANDLE open_file(const char *path, DWORD access) {
  char name[MAX_PATH];
  sprintf(name, "Z:%s", path);
  return CreateFileA(name, access, FILE_SHARE_READ | FILE_SHARE_WRITE, NULL, OPEN_EXISTING, 0, NULL);
}

static char input[MAX_PATH], output[MAX_PATH];
static char *command[4096] = {"/bin/sh", "-c", "exec <\"$0\" >\"$1\"; echo; shift; exec /usr/bin/env -i \"$@\"", input, output};

static DWORD WINAPI feed(void *fifo) {
  relay(GetStdHandle(STD_INPUT_HANDLE), fifo);
  return CloseHandle(fifo);
}

/* The shell's first byte says that it has opened both FIFOs. Input that ended before then would be lost. */
static DWORD WINAPI converse(void *from_shell) {
  HANDLE to_shell = open_file(input, GENERIC_READ | GENERIC_WRITE);
  char greeting;
  DWORD count;
  ReadFile(from_shell, &greeting, 1, &count, NULL);
  CreateThread(NULL, 0, feed, to_shell, 0, NULL);
  relay(from_shell, GetStdHandle(STD_OUTPUT_HANDLE));
  return 0;
}

int wmain(int count, WCHAR **arguments) {
  run_on_linux = (void *)GetProcAddress(GetModuleHandleA("ntdll"), "__wine_unix_spawnvp");
  sprintf(input, "%s/%lu.in", getenv("WINEPREFIX"), GetCurrentProcessId());
  sprintf(output, "%s/%lu.out", getenv("WINEPREFIX"), GetCurrentProcessId());
  run_on_linux((char *[]){"/usr/bin/mkfifo", input, output, NULL}, TRUE);

  char **next = command + 5;
  for (WCHAR *pair = GetEnvironmentStringsW(); *pair; pair += wcslen(pair) + 1)
    if (*pair != '=') *next++ = for_linux(pair);
  *next++ = "PATH=/usr/bin:/bin";
  *next++ = "/bin/sh";
  for (int at = 1; at < count; at++) *next++ = for_linux(arguments[at]);

  /* While this is open, the output cannot seem to have ended. */
  HANDLE writer = open_file(output, GENERIC_READ | GENERIC_WRITE);
  HANDLE conversation = CreateThread(NULL, 0, converse, open_file(output, GENERIC_READ), 0, NULL);
  int status = run_on_linux(command, TRUE);
  CloseHandle(writer);
  WaitForSingleObject(conversation, INFINITE);
  run_on_linux((char *[]){"/bin/rm", input, output, NULL}, TRUE);
  ExitProcess(status);
}
