function matrix(n, cell) {
  return Array.from({ length: n }, (_, i) => new Float64Array(n).map((_, j) => cell(i, j)));
}

function multiply(a, b) {
  const n = a.length;
  const product = matrix(n, () => 0);
  for (let i = 0; i < n; i++) {
    for (let k = 0; k < n; k++) {
      const factor = a[i][k], target = product[i], source = b[k];
      for (let j = 0; j < n; j++) target[j] += factor * source[j];
    }
  }
  return product;
}

const size = Number(process.argv[2]);
const left = matrix(size, (i, j) => (i * j % 17) / 7);
const right = matrix(size, (i, j) => ((i + 2 * j) % 13) / 3);
let total = 0;
for (const row of multiply(left, right)) {
  for (const value of row) total += value;
}
console.log((total / size / size).toFixed(6));
