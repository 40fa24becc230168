function swap(items, i, j) {
  const held = items[i];
  items[i] = items[j];
  items[j] = held;
}

function quicksort(items, low, high) {
  if (low >= high) return;
  const pivot = items[(low + high) >> 1];
  let i = low, j = high;
  while (i <= j) {
    while (items[i] < pivot) i++;
    while (items[j] > pivot) j--;
    if (i <= j) swap(items, i++, j--);
  }
  quicksort(items, low, j);
  quicksort(items, i, high);
}

const size = Number(process.argv[2]);
const values = new Float64Array(size);
let seed = 1;
for (let n = 0; n < size; n++) values[n] = seed = seed * 48271 % 2147483647;
quicksort(values, 0, size - 1);
console.log(values.reduce((checksum, value) => (checksum * 31 + value) % 1000000007, 0));
