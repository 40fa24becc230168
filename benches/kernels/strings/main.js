const size = Number(process.argv[2]);
const names = ["alpha", "beta", "gamma", "delta", "epsilon"];
let checksum = 0;
let page = "";
for (let number = 0; number < size; number++) {
  page = "";
  for (let i = 0; i < 1000; i++) {
    const name = names[(number + i) % 5];
    page += `<${name}>${number * i}</${name}>`;
    page += i % 4 === 3 ? "\n" : ", ";
  }
  checksum = (checksum * 31 + page.length + page.charCodeAt(number % page.length)) % 1000000007;
}
console.log(page + checksum);
