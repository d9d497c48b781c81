/*
 * musl loads a file that was made for glibc if it has all the functions that the file names, though the two
 * differ in details. This names one that only glibc has. So musl refuses the file, and the addon for musl is
 * tried next.
 */
#include <stdlib.h>

#ifdef __GLIBC__
#include <gnu/libc-version.h>

__attribute__((used)) static const char *(*const NEEDS_GLIBC)(void) = gnu_get_libc_version;
#endif
