#include "request.h"
#include <stdio.h>

bool check_field(Request *request, const char *name, bool holds, const char *expected) {
  if (holds || request->is_refused) return holds;
  char message[128];
  snprintf(message, sizeof message, "the addon needs '%s' to be %s", name, expected);
  napi_throw_type_error(request->env, NULL, message);
  request->is_refused = true;
  return false;
}

/* Node-API reads a field that is missing as `undefined`. */
napi_value any_field(Request *request, const char *name) {
  napi_value value = NULL;
  bool exists = false;
  if (!request->is_refused) napi_has_named_property(request->env, request->object, name, &exists);
  if (check_field(request, name, exists, "in the request"))
    napi_get_named_property(request->env, request->object, name, &value);
  return value;
}

bool is_given(Request *request, const char *name) {
  napi_value value = any_field(request, name);
  napi_valuetype type = napi_undefined;
  if (value) napi_typeof(request->env, value, &type);
  return type != napi_undefined;
}

Array as_array(Request *request, const char *name, napi_value value, napi_typedarray_type wanted,
               size_t least_length) {
  Array array = {NULL, 0};
  napi_typedarray_type type;
  bool is_right = value &&
                  napi_get_typedarray_info(request->env, value, &type, &array.length, &array.data, NULL,
                                           NULL) == napi_ok &&
                  type == wanted;
  check_field(request, name, is_right, "a typed array of the right kind");
  check_field(request, name, array.length >= least_length, "longer");
  return request->is_refused ? (Array){NULL, 0} : array;
}

Array array_field(Request *request, const char *name, napi_typedarray_type type, size_t least_length) {
  return as_array(request, name, any_field(request, name), type, least_length);
}

const char *path_field(Request *request, const char *name) {
  Array bytes = bytes_field(request, name, 1);
  const char *path = bytes.data;
  check_field(request, name, path && path[bytes.length - 1] == '\0', "closed by a NUL");
  return path;
}

uint32_t number_field(Request *request, const char *name) {
  napi_value value = any_field(request, name);
  double number = 0;
  bool fits = value && napi_get_value_double(request->env, value, &number) == napi_ok &&
              number >= INT32_MIN && number <= UINT32_MAX && number == (double)(int64_t)number;
  return check_field(request, name, fits, "an integer of 32 bits") ? (uint32_t)(int64_t)number : 0;
}

bool boolean_field(Request *request, const char *name) {
  napi_value value = any_field(request, name);
  bool result = false;
  check_field(request, name, value && napi_get_value_bool(request->env, value, &result) == napi_ok,
              "a boolean");
  return result;
}

uint32_t oid_size_field(Request *request) {
  uint32_t size = number_field(request, "oidSize");
  check_field(request, "oidSize", size == 20 || size == 32, "20 or 32");
  return size;
}

napi_value number_value(napi_env env, double number) {
  napi_value value = NULL;
  napi_create_double(env, number, &value);
  return value;
}
