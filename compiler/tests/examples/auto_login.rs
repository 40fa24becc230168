use crate::{Example, Finished, finish};

const DEVICE: &str = r#"
[ -t 0 ] && [ -z "$LOGIN_PASSWORD" ] || exit 9
printf 'Welcome\nlogin: '; read -r user
printf 'Password: '; read -r password
[ "$user:$password" = 'admin:open $esame' ] || { echo "Refused $password"; exit 1; }
while printf 'device$ '; read -r command; do
    case $command in
        count) seq 20000 ;;
        crash) exit 1 ;;
        *) echo "$user ran $command" ;;
    esac
done
echo left > logout
"#;

fn log_in(login: &Example, password: &str, arguments: &[&str], commands: &str) -> Finished {
    finish(login.command(arguments).env("LOGIN_PASSWORD", password), commands)
}

#[test]
fn logs_in_and_prints_the_answers() {
    let login = Example::build("auto-login");
    login.mock("device", DEVICE);
    let numbers: String = (1..=20_000).map(|number| format!("{number}\n")).collect();
    log_in(&login, "open $esame", &["-t60", "--user", "admin", "device"], "uptime\ncount\nls 'a b'")
        .prints(&format!("admin ran uptime\n{numbers}admin ran ls 'a b'\n"));
    assert!(login.scratch.path("logout").exists());
}

#[test]
fn says_where_a_dialogue_failed() {
    let login = Example::build("auto-login");
    login.mock("device", DEVICE);
    let device = ["-t60", "--user", "admin", "device"];
    let refused = log_in(&login, "wrong", &device, "uptime\n");
    refused.fails(1, "while logging in");
    refused.fails(1, "Refused ***");
    log_in(&login, "open $esame", &device, "crash\n").fails(1, "while running `crash`");
    log_in(&login, "x", &["-t1", "sleep", "1000"], "").fails(1, "timed out after 1000 ms");
    log_in(&login, "x", &["./absent"], "").fails(1, "while starting");
    log_in(&login, "", &device, "").fails(2, "LOGIN_PASSWORD is not set");
}
