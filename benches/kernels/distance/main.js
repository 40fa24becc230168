function strand(length, seed) {
  const bases = [];
  for (let i = 0; i < length; i++) {
    seed = seed * 48271 % 2147483647;
    bases.push("ACGT"[seed % 4]);
  }
  return bases.join("");
}

function distance(a, b) {
  let previous = Array.from({ length: b.length + 1 }, (_, j) => j);
  let current = previous.slice();
  for (let i = 1; i <= a.length; i++) {
    current[0] = i;
    for (let j = 1; j <= b.length; j++) {
      const cost = a.charCodeAt(i - 1) === b.charCodeAt(j - 1) ? 0 : 1;
      current[j] = Math.min(previous[j] + 1, current[j - 1] + 1, previous[j - 1] + cost);
    }
    [previous, current] = [current, previous];
  }
  return previous[b.length];
}

const size = Number(process.argv[2]);
console.log(distance(strand(size, 1), strand(size, 7)));
