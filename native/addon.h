/*
 * The functions that the addon exports, by file. src/base/native.ts and src/base/inotify.ts give their types.
 *
 * TypeScript decides what counts as a change, and words every failure. But these rules stand both here and in
 * a TypeScript twin, and must be changed in both:
 * - check-index.c: which paths, modes, flags, order and cached trees make an index valid.
 * - scan.c: how stat data is compared, which times are recent enough to be racy, and that a file beyond a
 *   symbolic link is not looked at.
 * - list.c: that only files, links and directories count, and are tracked only under the very same bytes.
 * - read.c: that a diff reads only a regular file, and none beyond a symbolic link.
 * - numbering.c, myers.c: which white space each mode ignores, and which lines git's default algorithm pairs.
 * - hash.c, pack.c: that only regular files are read, their stat data first; that a CR may call for
 *   conversion; and how a blob is named and laid out in a pack.
 */
#ifndef TSGIT_ADDON_H
#define TSGIT_ADDON_H

#include "request.h"

typedef napi_value Export(Request *);

Export locate_entries, expand_paths, skip_cached_trees;      /* check-index.c */
Export test_field, copy_paths;                               /* table.c */
Export lstat_entries;                                        /* scan.c */
Export list_untracked;                                       /* list.c */
Export read_plain_file;                                      /* read.c */
Export compare_texts;                                        /* compare.c */
Export hash_files;                                           /* hash.c */
Export pack_files;                                           /* pack.c */
Export digest_parts, deflate_bytes, inflate_bytes;           /* in-memory.c */
Export connect_socket, find_peer;                            /* socket.c */
Export prefer_huge_pages, has_reader, exit_now;              /* process.c */
Export open_watcher, close_watcher, add_watch, remove_watch; /* watch.c */
Export read_events, await_events, stop_awaiting;             /* watch.c */
Export have_mounts_changed;                                  /* watch.c */

#endif
