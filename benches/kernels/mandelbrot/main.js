function escapeTime(real, imaginary, limit) {
  let x = 0, y = 0, steps = 0;
  while (steps < limit && x * x + y * y <= 4) {
    const next = x * x - y * y + real;
    y = 2 * x * y + imaginary;
    x = next;
    steps++;
  }
  return steps;
}

const size = Number(process.argv[2]);
let inside = 0, work = 0;
for (let row = 0; row < size; row++) {
  for (let column = 0; column < size; column++) {
    const taken = escapeTime(3 * column / size - 2, 3 * row / size - 1.5, 200);
    if (taken === 200) inside++;
    work += taken;
  }
}
console.log(`${inside} ${work}`);
