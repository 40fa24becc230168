const size = Number(process.argv[2]);
const customers = Array.from({ length: 3000 }, (_, n) => `customer-${n * 7919}`);
const sold = new Map(), spent = new Map();
let seed = 1;
for (let i = 0; i < size; i++) {
  seed = seed * 48271 % 2147483647 | 0;
  const product = seed % 5003 * 1009;
  const customer = customers[seed % 3000];
  sold.set(product, (sold.get(product) ?? 0) + 1);
  spent.set(customer, (spent.get(customer) ?? 0) + i % 100);
}

let checksum = 0;
for (const [code, count] of sold) checksum += code % 1000 * count;
for (const [name, amount] of spent) checksum += name.length * amount;
console.log(`${sold.size} ${spent.size} ${checksum}`);
