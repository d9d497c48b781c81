#include "node-libraries.h"
#include <dlfcn.h>
#include <pthread.h>

NodeLibraries libraries;
static bool has_all = true;

static void *find(const char *name) {
  void *function = dlsym(RTLD_DEFAULT, name);
  if (!function) has_all = false;
  return function;
}

static void find_all(void) {
  libraries = (NodeLibraries){
      .new_digest = find("EVP_MD_CTX_new"),
      .find_digest = find("EVP_get_digestbyname"),
      .start_digest = find("EVP_DigestInit_ex"),
      .update_digest = find("EVP_DigestUpdate"),
      .finish_digest = find("EVP_DigestFinal_ex"),
      .free_digest = find("EVP_MD_CTX_free"),
      .zlib_version = find("zlibVersion"),
      .start_deflater = find("deflateInit_"),
      .reset_deflater = find("deflateReset"),
      .deflate = find("deflate"),
      .end_deflater = find("deflateEnd"),
      .start_inflater = find("inflateInit_"),
      .inflate = find("inflate"),
      .end_inflater = find("inflateEnd"),
      .crc32 = find("crc32"),
  };
}

bool find_node_libraries(void) {
  static pthread_once_t once = PTHREAD_ONCE_INIT;
  pthread_once(&once, find_all);
  return has_all;
}

void *open_digest(size_t size) {
  void *digest = libraries.new_digest();
  if (digest && libraries.start_digest(digest, libraries.find_digest(size == 20 ? "SHA1" : "SHA256"), NULL))
    return digest;
  libraries.free_digest(digest);
  return NULL;
}

bool open_deflater(ZlibStream *stream, int level) {
  return libraries.start_deflater(stream, level, libraries.zlib_version(), sizeof *stream) == STREAM_OK;
}
