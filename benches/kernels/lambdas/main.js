const size = Number(process.argv[2]);
const values = Array.from({ length: 20000 }, (_, n) => n * n % 10007);
let checksum = 0;
for (let pass = 1; pass <= size; pass++) {
  const factor = pass % 1000 + 2, ceiling = 2000 + pass % 500, mask = pass % 256;
  checksum = values
    .map((value) => (value * factor + pass) % 65521)
    .filter((value) => value < ceiling)
    .sort((a, b) => (a ^ mask) - (b ^ mask))
    .reduce((sum, value) => (sum * 31 + value) % 1000003, checksum);
}
console.log(checksum);
