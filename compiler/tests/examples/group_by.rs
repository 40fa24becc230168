use crate::Example;

#[test]
fn sums_up_each_key_with_any_number_of_workers() {
    let group = Example::build("group-by");
    group.write("readings.csv", "Oslo,-2\r\nLima,19.5\n\nOslo,5\nLima,20.5\n".repeat(500) + "Baku,7");
    for workers in ["1", "2", "9"] {
        group.run(&["-j", workers, "readings.csv"], "").prints(
            "Baku\t1\t7.00\t7.00\t7.00\nLima\t1000\t19.50\t20.00\t20.50\nOslo\t1000\t-2.00\t1.50\t5.00\n",
        );
    }
    group
        .run(&["-s", ";", "-k", "2", "-v", "1", "/dev/stdin"], "1;a\n3;a\n")
        .prints("a\t2\t1.00\t2.00\t3.00\n");
    group.run(&["/dev/stdin"], "").prints("");
}

#[test]
fn reports_the_first_bad_line() {
    let group = Example::build("group-by");
    group.write("bad.csv", "a,1\nfirst\na,2\nsecond\n");
    group.run(&["-j", "4", "bad.csv"], "").fails(1, "too few fields in: first");
    group.run(&["absent.csv"], "").fails(1, "absent.csv");
    group.run(&["-j", "0", "bad.csv"], "").fails(2, "at least 1");
}
