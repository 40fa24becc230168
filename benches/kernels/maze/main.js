const side = 300;
const moves = [{ down: 0, across: 1 }, { down: 1, across: 0 }, { down: 0, across: -1 }, { down: -1, across: 0 }];

function explore(walls, startRow, startColumn) {
  const seen = walls.map((cells) => cells.slice());
  seen[startRow][startColumn] = true;
  const queue = [{ row: startRow, column: startColumn, steps: 0 }];
  let farthest = 0;
  for (let head = 0; head < queue.length; head++) {
    const { row, column, steps } = queue[head];
    farthest = steps;
    for (const { down, across } of moves) {
      const y = row + down, x = column + across;
      if (y < 0 || y >= side || x < 0 || x >= side || seen[y][x]) continue;
      seen[y][x] = true;
      queue.push({ row: y, column: x, steps: steps + 1 });
    }
  }
  return [queue.length, farthest];
}

const size = Number(process.argv[2]);
let seed = 1;
const grid = [];
for (let i = 0; i < side; i++) {
  const line = [];
  for (let j = 0; j < side; j++) {
    seed = seed * 48271 % 2147483647;
    line.push(seed % 100 < 25);
  }
  grid.push(line);
}

let totalReached = 0, totalDepth = 0;
for (let search = 0; search < size; search++) {
  const [reached, depth] = explore(grid, search * 7 % side, search * 13 % side);
  totalReached += reached;
  totalDepth += depth;
}
console.log(`${totalReached} ${totalDepth}`);
