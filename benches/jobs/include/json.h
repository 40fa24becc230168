/* A pull parser for JSON that ends in a zero byte. Strings are slices of the input, whose escapes
 * are stepped over but not decoded. Text of the wrong shape ends the program. */
#pragma once
#include <err.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    char *at;
} Json;

typedef struct {
    const char *start;
    size_t length;
} Slice;

static inline bool equals(Slice slice, const char *text) {
    return slice.length == strlen(text) && !memcmp(slice.start, text, slice.length);
}

static inline char json_peek(Json *json) {
    while (*json->at == ' ' || *json->at == '\n' || *json->at == '\t' || *json->at == '\r') {
        json->at++;
    }
    return *json->at;
}

static inline bool json_accept(Json *json, const char *token) {
    if (json_peek(json) != *token || strncmp(json->at, token, strlen(token))) return false;
    json->at += strlen(token);
    return true;
}

static inline void json_expect(Json *json, const char *token) {
    if (!json_accept(json, token)) errx(1, "expected %s at %.20s", token, json->at);
}

static inline Slice json_string(Json *json) {
    json_expect(json, "\"");
    char *start = json->at, *end = start;
    for (; *end != '"'; end++) {
        if (*end == '\\') end++;
        if ((unsigned char)*end < ' ') errx(1, "a string is not closed");
    }
    json->at = end + 1;
    return (Slice){start, end - start};
}

static inline long json_int(Json *json) { return strtol(json->at, &json->at, 10); }

static inline double json_float(Json *json) { return strtod(json->at, &json->at); }

static inline bool json_bool(Json *json) {
    if (json_accept(json, "true")) return true;
    json_expect(json, "false");
    return false;
}

/* Steps to the element at `index` of an array, or past the array's end. */
static inline bool json_element(Json *json, size_t index) {
    if (index == 0) json_expect(json, "[");
    if (json_accept(json, "]")) return false;
    if (index > 0) json_expect(json, ",");
    return true;
}

/* Steps to the value of the member at `index` of an object, or past the object's end. */
static inline bool json_member(Json *json, size_t index, Slice *key) {
    if (index == 0) json_expect(json, "{");
    if (json_accept(json, "}")) return false;
    if (index > 0) json_expect(json, ",");
    *key = json_string(json);
    json_expect(json, ":");
    return true;
}

static inline void json_skip(Json *json) {
    Slice key;
    switch (json_peek(json)) {
    case '"': json_string(json); break;
    case '[':
        for (size_t i = 0; json_element(json, i); i++) json_skip(json);
        break;
    case '{':
        for (size_t i = 0; json_member(json, i, &key); i++) json_skip(json);
        break;
    case 't':
    case 'f': json_bool(json); break;
    case 'n': json_expect(json, "null"); break;
    default: json->at += strspn(json->at, "+-.0123456789Ee");
    }
}
