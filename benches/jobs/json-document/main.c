typedef double Value;
#include "../include/files.h"
#include "../include/json.h"
#include "../include/table.h"

typedef struct {
    long quantity;
    double price;
} Item;

typedef struct {
    bool paid;
    Slice country;
    Item *items;
    size_t count;
} Order;

static Item read_item(Json *json) {
    Item item = {0};
    Slice key;
    for (size_t i = 0; json_member(json, i, &key); i++) {
        if (equals(key, "quantity")) item.quantity = json_int(json);
        else if (equals(key, "price")) item.price = json_float(json);
        else json_skip(json);
    }
    return item;
}

static Order read_order(Json *json) {
    Order order = {0};
    Slice key;
    for (size_t i = 0; json_member(json, i, &key); i++) {
        if (equals(key, "paid")) {
            order.paid = json_bool(json);
        } else if (equals(key, "customer")) {
            for (size_t j = 0; json_member(json, j, &key); j++) {
                if (equals(key, "country")) order.country = json_string(json);
                else json_skip(json);
            }
        } else if (equals(key, "items")) {
            for (size_t room = 0; json_element(json, order.count); order.count++) {
                if (order.count == room) {
                    room = room ? 2 * room : 4;
                    order.items = realloc(order.items, room * sizeof *order.items);
                }
                order.items[order.count] = read_item(json);
            }
        } else {
            json_skip(json);
        }
    }
    return order;
}

int main(int argc, char **argv) {
    if (argc != 2) return 2;
    size_t length, count = 0, room = 0;
    Json json = {read_file(argv[1], &length)};
    Order *orders = NULL;
    Slice key;
    for (size_t i = 0; json_member(&json, i, &key); i++) {
        if (!equals(key, "orders")) {
            json_skip(&json);
            continue;
        }
        for (; json_element(&json, count); count++) {
            if (count == room) orders = realloc(orders, (room = 2 * room + 16) * sizeof *orders);
            orders[count] = read_order(&json);
        }
    }

    long units = 0;
    Table revenue = {0};
    for (const Order *order = orders; order < orders + count; order++) {
        if (!order->paid) continue;
        double total = 0;
        for (size_t i = 0; i < order->count; i++) {
            units += order->items[i].quantity;
            total += order->items[i].quantity * order->items[i].price;
        }
        *table_at(&revenue, order->country.start, order->country.length) += total;
    }
    printf("%zu orders, %ld units paid for\n", count, units);
    Entry *sorted = table_sorted(&revenue, by_key);
    for (size_t i = 0; i < revenue.count; i++) printf("%s %.2f\n", sorted[i].key, sorted[i].value);
}
