function chainLength(n) {
  let steps = 0;
  for (; n !== 1; steps++) n = (n & 1) === 0 ? n / 2 : 3 * n + 1;
  return steps;
}

function digitSum(n) {
  let sum = 0;
  for (; n > 0; n = Math.trunc(n / 10)) sum += n % 10;
  return sum;
}

const size = Number(process.argv[2]);
let longest = 0, digits = 0;
for (let start = 1; start <= size; start++) {
  longest = Math.max(longest, chainLength(start));
  for (let factor = 1; factor <= 10; factor++) digits += digitSum(start * factor);
}
console.log(`${longest} ${digits}`);
