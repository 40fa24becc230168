use foldhash::HashMap;
use serde::Deserialize;

#[derive(Deserialize)]
struct Item {
    quantity: i64,
    price: f64,
}

#[derive(Deserialize)]
struct Customer {
    country: String,
}

#[derive(Deserialize)]
struct Order {
    paid: bool,
    customer: Customer,
    items: Vec<Item>,
}

#[derive(Deserialize)]
struct Shop {
    orders: Vec<Order>,
}

fn main() {
    let text = std::fs::read_to_string(twins::argument()).unwrap();
    let shop: Shop = serde_json::from_str(&text).unwrap();
    let mut units = 0;
    let mut revenue = HashMap::<&str, f64>::default();
    for order in shop.orders.iter().filter(|order| order.paid) {
        let mut total = 0.0;
        for item in &order.items {
            units += item.quantity;
            total += item.quantity as f64 * item.price;
        }
        *revenue.entry(&order.customer.country).or_default() += total;
    }
    println!("{} orders, {units} units paid for", shop.orders.len());
    for (country, total) in twins::by_key(revenue) {
        println!("{country} {total:.2}");
    }
}
