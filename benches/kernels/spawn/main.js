const { spawnSync } = require("node:child_process");

const size = Number(process.argv[2]);
let total = 0;
for (let i = 0; i < size; i++) {
  const { stdout, stderr, status } = spawnSync("basename", [`reports/${i}.txt`, ".txt"], { encoding: "utf8" });
  total += Number(stdout) + stderr.length + status;
}
console.log(total);
