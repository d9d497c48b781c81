// Usage: iconv-lines <encoding>
// For each line of bytes in hexadecimal, prints "invalid", or their UTF-8 in hexadecimal and whether encoding that
// gives the same bytes again. One process answers for thousands of inputs, where git would need a file for each.
#include <iconv.h>
#include <stdio.h>
#include <string.h>

enum { ROOM = 4096 };

// Returns the length of the result, or -1. Git's results show that it does not flush the converter, so nor does this.
static long convert(iconv_t converter, char *input, size_t length, char *output) {
  size_t room = ROOM;
  iconv(converter, NULL, NULL, NULL, NULL);
  return iconv(converter, &input, &length, &output, &room) == (size_t)-1 ? -1 : (long)(ROOM - room);
}

int main(int count, char **arguments) {
  if (count != 2) return 2;
  iconv_t decoder = iconv_open("UTF-8", arguments[1]), encoder = iconv_open(arguments[1], "UTF-8");
  if (decoder == (iconv_t)-1 || encoder == (iconv_t)-1) return 1;
  char line[ROOM], input[ROOM], text[ROOM], again[ROOM];
  while (fgets(line, ROOM, stdin)) {
    long length = 0;
    while (sscanf(line + 2 * length, "%2hhx", (unsigned char *)input + length) == 1) length++;
    long size = convert(decoder, input, length, text);
    for (long at = 0; at < size; at++) printf("%02x", (unsigned char)text[at]);
    if (size < 0) puts("invalid");
    else puts(convert(encoder, text, size, again) == length && !memcmp(input, again, length) ? " true" : " false");
  }
  return 0;
}
