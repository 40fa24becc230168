const size = Number(process.argv[2]);
const methods = ["GET", "POST", "PUT", "DELETE"];
const folders = ["/api/", "/static/", "/users/"];
const records = [];
let seed = 1;
for (let i = 0; i < 5000; i++) {
  seed = seed * 48271 % 2147483647;
  const path = folders[seed % 3] + (seed % 1000);
  records.push(`${methods[seed % 4]},${path},${200 + seed % 301},${seed % 99991}`);
}
const text = records.join("\n");

let matched = 0, total = 0;
for (let query = 0; query < size; query++) {
  for (const line of text.split("\n")) {
    const fields = line.split(",");
    const code = Number(fields[2]);
    const bytes = Number(fields[3]);
    if (fields[0] === methods[query % 4] && fields[1].startsWith(folders[query % 3])) matched++;
    if (code < 200 + query % 300) total += bytes;
  }
}
console.log(`${matched} ${total}`);
