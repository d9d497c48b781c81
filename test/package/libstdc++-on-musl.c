/*
 * Bun for musl needs a libstdc++, and Debian has one only for glibc. This is the little that it and libgcc
 * want beyond musl. It takes the name of glibc's loader, which libstdc++ asks for and musl does not bring.
 */
#include <stddef.h>

char __libc_single_threaded;

/* Leaves the objects of a thread undestroyed. */
int __cxa_thread_atexit_impl(void) { return 0; }

/* Bun uses none of these. */
unsigned __cpu_model[4];
int __cpu_indicator_init(void) { return 0; }
int _dl_find_object(void) { __builtin_trap(); }
unsigned arc4random(void) { __builtin_trap(); }
size_t __strftime_l(void) { __builtin_trap(); }
