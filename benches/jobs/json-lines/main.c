typedef long Value;
#include "../include/files.h"
#include "../include/json.h"
#include "../include/table.h"

typedef struct {
    Slice service, method;
    long status, bytes;
    double millis;
    bool cached;
} Event;

static Slice read_method(Json *json) {
    Slice key, method = {0};
    for (size_t i = 0; json_member(json, i, &key); i++) {
        if (equals(key, "method")) method = json_string(json);
        else json_skip(json);
    }
    return method;
}

static Event read_event(Json *json) {
    Event event = {0};
    Slice key;
    for (size_t i = 0; json_member(json, i, &key); i++) {
        if (equals(key, "service")) event.service = json_string(json);
        else if (equals(key, "request")) event.method = read_method(json);
        else if (equals(key, "status")) event.status = json_int(json);
        else if (equals(key, "millis")) event.millis = json_float(json);
        else if (equals(key, "bytes")) event.bytes = json_int(json);
        else if (equals(key, "cached")) event.cached = json_bool(json);
        else json_skip(json);
    }
    return event;
}

int main(int argc, char **argv) {
    if (argc != 2) return 2;
    FILE *file = open_file(argv[1]);
    char *line = NULL;
    size_t capacity = 0;
    Table bytes = {0};
    long count = 0;
    double waited = 0;
    while (getline(&line, &capacity, file) > 0) {
        Event event = read_event(&(Json){line});
        if (event.cached || event.status != 200 || !equals(event.method, "GET")) continue;
        count++;
        waited += event.millis;
        *table_at(&bytes, event.service.start, event.service.length) += event.bytes;
    }
    printf("%ld requests, %.3f ms each\n", count, waited / count);
    Entry *sorted = table_sorted(&bytes, by_key);
    for (size_t i = 0; i < bytes.count; i++) printf("%s %ld\n", sorted[i].key, sorted[i].value);
}
