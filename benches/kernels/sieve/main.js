const size = Number(process.argv[2]);
let total = 0;
for (let pass = 0; pass < size; pass++) {
  const limit = 1000000 + pass;
  const composite = new Uint8Array(limit);
  for (let n = 2; n < limit; n++) {
    if (composite[n]) continue;
    total++;
    for (let multiple = n * n; multiple < limit; multiple += n) composite[multiple] = 1;
  }
}
console.log(total);
