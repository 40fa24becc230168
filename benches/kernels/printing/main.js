const size = Number(process.argv[2]);
const states = ["ok", "late", "failed"];
let total = 0;
let pending = "";
for (let job = 1; job <= size; job++) {
  const cost = job * 37 % 1009;
  total += cost;
  pending += `job ${job}: ${states[job % 3]}, cost ${cost}\n`;
  if (job % 10 === 0) pending += `${(total / 8).toFixed(6)}\n`;
  if (pending.length >= 65536) {
    process.stdout.write(pending);
    pending = "";
  }
}
process.stdout.write(pending);
