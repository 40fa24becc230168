use crate::Example;

const HARD: &str = "8..........36......7..9.2...5...7.......457.....1...3...1....68..85...1..9....4..";

#[track_caller]
fn assert_solves(puzzle: &str, solution: &str) {
    assert_eq!(solution.len(), 81);
    assert!(puzzle.chars().zip(solution.chars()).all(|(given, found)| given == '.' || given == found));
    let units: [fn(usize) -> usize; 3] =
        [|cell| cell / 9, |cell| cell % 9, |cell| cell / 27 * 3 + cell % 9 / 3];
    for unit_of in units {
        for unit in 0..9 {
            let cells = solution.bytes().enumerate().filter(|&(cell, _)| unit_of(cell) == unit);
            let mut digits: Vec<_> = cells.map(|(_, digit)| digit).collect();
            digits.sort();
            assert_eq!(digits, b"123456789");
        }
    }
}

#[test]
fn solves_or_says_why_not() {
    let sudoku = Example::build("sudoku");
    for puzzle in [HARD, &".".repeat(81)] {
        let solved = sudoku.run(&[], &format!("\n{puzzle}\n"));
        assert_eq!((solved.status, solved.stderr.as_str()), (0, ""));
        assert_solves(puzzle, solved.stdout.trim_end());
    }
    let grid = sudoku.run(&["--grid"], HARD).stdout;
    assert!(grid.trim_end().lines().all(|row| row.len() == 17));
    assert_solves(HARD, &grid.replace([' ', '\n'], ""));

    sudoku.run(&[], &format!("{:.<81}", "11")).is(1, "", "error: stdin:1: no solution\n");
    sudoku.run(&[], &format!("{:.<81}", "12345678.........9")).is(1, "", "error: stdin:1: no solution\n");
    sudoku.run(&[], "\n123\n").is(1, "", "error: stdin:2: expected 81 digits or dots\n");
}
