function place(row, n, columns, rising, falling) {
  if (row === n) return 1;
  let found = 0;
  for (let column = 0; column < n; column++) {
    const up = row + column;
    const down = row - column + n;
    if (columns[column] || rising[up] || falling[down]) continue;
    columns[column] = rising[up] = falling[down] = 1;
    found += place(row + 1, n, columns, rising, falling);
    columns[column] = rising[up] = falling[down] = 0;
  }
  return found;
}

const size = Number(process.argv[2]);
console.log(place(0, size, new Uint8Array(size), new Uint8Array(2 * size), new Uint8Array(2 * size)));
