/*
 * Every exported function takes one object, its request. Reading a field that is missing, or is not what it
 * should be, throws a TypeError and sets `is_refused`; the function must then return NULL and do nothing.
 * An optional field is given as `undefined`, so that a misspelt one is refused too.
 */
#ifndef TSGIT_REQUEST_H
#define TSGIT_REQUEST_H

#define NAPI_VERSION 8
#include <node_api.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct {
  napi_env env;
  napi_value object;
  bool is_refused;
} Request;

typedef struct {
  void *data;
  size_t length;
} Array;

/* Refuses the request unless `holds`, which it returns. */
bool check_field(Request *, const char *name, bool holds, const char *expected);
napi_value any_field(Request *, const char *name);
bool is_given(Request *, const char *name);
/* `value` is the field `name`, or an element of it. */
Array as_array(Request *, const char *name, napi_value value, napi_typedarray_type, size_t least_length);
Array array_field(Request *, const char *name, napi_typedarray_type, size_t least_length);
/* Bytes that end in a NUL. */
const char *path_field(Request *, const char *name);
/* An integer of 32 bits, signed or not. */
uint32_t number_field(Request *, const char *name);
bool boolean_field(Request *, const char *name);
uint32_t oid_size_field(Request *);

static inline Array bytes_field(Request *request, const char *name, size_t least_length) {
  return array_field(request, name, napi_uint8_array, least_length);
}

static inline Array uint32s_field(Request *request, const char *name, size_t least_length) {
  return array_field(request, name, napi_uint32_array, least_length);
}

napi_value number_value(napi_env env, double number);

#endif
