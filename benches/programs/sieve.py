"""The twin of sieve.cscr, statement for statement."""


def main() -> None:
    limit = int(input())
    may_be_prime: dict[int, bool] = {}
    found = 0
    for number in range(limit):
        may_be_prime[number] = number > 1
    for number in range(limit):
        if may_be_prime[number]:
            found += 1
            multiple = number * number
            while multiple < limit:
                may_be_prime[multiple] = False
                multiple += number
    print(found)


main()
