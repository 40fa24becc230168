use crate::Example;

#[test]
fn draws_the_set() {
    let mandelbrot = Example::build("mandelbrot");
    let picture = mandelbrot.run(&[], "");
    assert_eq!((picture.status, picture.stderr.as_str()), (0, ""));
    let rows: Vec<_> = picture.stdout.lines().collect();
    assert_eq!(rows.len(), 31);
    assert!(rows.iter().all(|row| row.len() == 78));
    assert!(rows.iter().eq(rows.iter().rev()), "the set is symmetric about the real axis");

    // On that axis it reaches from -2 to 1/4.
    for (column, shade) in rows[15].chars().enumerate() {
        let x = -0.7 + (column as f64 - 39.0) * 3.0 / 78.0;
        assert_eq!(shade == '@', (-2.0..=0.25).contains(&x), "at {x}");
    }

    mandelbrot.run(&["-x", "0", "--zoom", "100", "--width", "5"], "").prints(&"@@@@@\n".repeat(3));
    mandelbrot.run(&["--zoom", "0"], "").fails(2, "must be above 0");
}
