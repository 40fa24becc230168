use twins::Dice;

const MODULUS: i64 = 1_000_003;

enum Formula {
    Number(i64),
    Variable(usize),
    Add(Box<Formula>, Box<Formula>),
    Multiply(Box<Formula>, Box<Formula>),
    Negate(Box<Formula>),
    IfEven(Box<Formula>, Box<Formula>, Box<Formula>),
}

fn build(dice: &mut Dice, depth: u32) -> Formula {
    if depth == 0 {
        return match dice.roll(2) {
            0 => Formula::Number(dice.roll(100)),
            _ => Formula::Variable(dice.roll(3) as usize),
        };
    }
    let kind = dice.roll(8);
    let mut operand = || Box::new(build(dice, depth - 1));
    match kind {
        0..3 => Formula::Add(operand(), operand()),
        3..6 => Formula::Multiply(operand(), operand()),
        6 => Formula::Negate(operand()),
        _ => Formula::IfEven(operand(), operand(), operand()),
    }
}

fn evaluate(node: &Formula, variables: &[i64]) -> i64 {
    match node {
        Formula::Number(value) => *value,
        Formula::Variable(slot) => variables[*slot],
        Formula::Add(left, right) => (evaluate(left, variables) + evaluate(right, variables)) % MODULUS,
        Formula::Multiply(left, right) => evaluate(left, variables) * evaluate(right, variables) % MODULUS,
        Formula::Negate(operand) => MODULUS - evaluate(operand, variables),
        Formula::IfEven(test, even, odd) => {
            evaluate(if evaluate(test, variables) % 2 == 0 { even } else { odd }, variables)
        }
    }
}

fn main() {
    let size: i64 = twins::argument().parse().unwrap();
    let formula = build(&mut Dice(42), 10);
    let total: i64 = (0..size).map(|x| evaluate(&formula, &[x, x % 7, size - x])).sum();
    println!("{total}");
}
